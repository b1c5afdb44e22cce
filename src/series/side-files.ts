// Some tools write a log, notes or a checksum beside each dump. Those side files are not the exports of a job.
import { inFolder } from '../common/paths.js';
import { withoutFormatEnding } from '../formats/names.js';
import type { Form } from './form.js';

/** It is a list because two real dumps may share a name too, as `site-1.sql.gz` and `site-1.tar.gz` do. */
const SIDE_ENDING = /\.(log|err|notes|(md5|sha\d+|b2)(sum)?|sfv|sig|asc|minisig)$/i;

export function hasSideEnding(name: string): boolean {
  return SIDE_ENDING.test(withoutFormatEnding(name));
}

/** Each job is a list of forms. Returns those that are only side files, each with its dump from `allForms`. */
export function findSideJobs(jobs: Form[][], allForms: Form[]): Map<Form[], Form> {
  const sideJobs = new Map<Form[], Form>();
  const candidates = jobs.filter((forms) => forms.every(isSideForm));
  if (candidates.length === 0) return sideJobs;

  const dumpsByStem = new Map<string, Form>();
  for (const dump of allForms.filter((form) => !isSideForm(form))) {
    for (const stem of pathsOf(dump).flatMap(stemsOf)) dumpsByStem.set(stem, dump);
  }
  for (const forms of candidates) {
    const stems = forms.flatMap(pathsOf).map((path) => withoutFormatEnding(path).replace(SIDE_ENDING, ''));
    // One pair is enough, because a dump that fails leaves only its log.
    const [dump] = stems.flatMap((stem) => dumpsByStem.get(stem) ?? []);
    if (dump) sideJobs.set(forms, dump);
  }
  return sideJobs;
}

function isSideForm({ newest }: Form): boolean {
  return hasSideEnding(newest.relative);
}

function pathsOf({ root, files }: Form): string[] {
  return files.map(({ relative }) => inFolder(root, relative));
}

/** For `a.vma.zst` these are `a`, `a.vma` and `a.vma.zst`. A side file adds its ending to any of them. */
function stemsOf(path: string): string[] {
  const stems = [path];
  const nameStart = path.lastIndexOf('/') + 1;
  for (let dot = path.lastIndexOf('.'); dot > nameStart; dot = path.lastIndexOf('.', dot - 1)) {
    stems.push(path.slice(0, dot));
  }
  return stems;
}
