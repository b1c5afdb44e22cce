// The jobs that run while the power may fail. `prepare` fills `out/` before the run, and `words` are the arguments.
// After a cut, `old` and `new` each return whether that state is complete on the disk. A job that has an
// `checkRecoveredDisk` method does its own checking instead.
import { execFileSync } from 'node:child_process';
import { gunzipSync, gzipSync } from 'node:zlib';
import { decrypt, RECIPIENT } from '../age.js';
import { EXPORTS, checkFolder, checkNextRun, TEMPLATE } from '../compaction/scene.js';
import { attempt, seededBytes, sha256, writeFiles } from '../scene.js';

export const INPUT = seededBytes(300_000);
const OLD = gzipSync(seededBytes(20_000));
const MEMBERS = { 'tree/a': INPUT, 'tree/deep/er/b': OLD, 'tree/empty': Buffer.alloc(0) };

const withChecksum = (path, bytes) => ({ [path]: bytes, [`${path}.sha256`]: `${sha256(bytes)}  x\n` });
const holds = (files, path, bytes) => files.get(path)?.equals(bytes) ?? false;
const holdsInput = (files, path) => attempt(() => gunzipSync(files.get(path)).equals(INPUT));
const namesLike = (files, pattern) => [...files.keys()].filter((path) => pattern.test(path));
const NEW_EXPORT = /^(?!2020)\d{4}\/\d{8}T\d{6}Z\.gz(\.age)?$/;

export const JOBS = {
  retention: {
    prepare: (out) => writeFiles(out, withChecksum('2020/20200101T000000Z.gz', OLD)),
    words: "'out/<utcnow:%Y>/<utcnow>.gz' --keep-last 1 --checksum -- cat /run/work/input",
    old: (files) => holds(files, '2020/20200101T000000Z.gz', OLD),
    new: (files) => namesLike(files, NEW_EXPORT).some((path) => holdsInput(files, path)),
    isNewName: (path) => NEW_EXPORT.test(path),
    sideFiles: [/^(?!2020).*\.sha256$/],
  },
  replace: {
    prepare: (out) => writeFiles(out, withChecksum('fixed.gz', OLD)),
    words: 'out/fixed.gz --checksum --report out/report -- cat /run/work/input',
    old: (files) => holds(files, 'fixed.gz', OLD),
    new: (files) => holdsInput(files, 'fixed.gz'),
    isNewName: () => false,
    sideFiles: [/^fixed\.gz\.sha256$/, /^report$/],
  },
  script: {
    prepare: (out) => writeFiles(out, { '2020/20200101T000000Z.gz.age': OLD }),
    words: `'out/<utcnow:%Y>/<utcnow>.gz.age' --recipient ${RECIPIENT} --keep-last 1 --latest-link out/latest --via-file -- cp /run/work/input '<output>'`,
    old: (files) => holds(files, '2020/20200101T000000Z.gz.age', OLD),
    new: (files) =>
      namesLike(files, NEW_EXPORT).some((path) => attempt(() => gunzipSync(decrypt(files.get(path))).equals(INPUT))),
    isNewName: (path) => NEW_EXPORT.test(path),
    sideFiles: [/^latest$/],
  },
  rescue: {
    prepare: (out) => writeFiles(out, { other: OLD }),
    words: "out/f.gz --no-clobber -- sh -c 'mkdir out/f.gz; cat /run/work/input'",
    status: 73,
    old: (files) => holds(files, 'other', OLD),
    new: (files) => namesLike(files, /^\.arctee-rescue-/).some((path) => holdsInput(files, path)),
    isNewName: (path) => path.startsWith('.arctee-rescue-'),
    sideFiles: [],
  },
  repack: {
    prepare: (out) => writeFiles(out, withChecksum('data', INPUT)),
    words: 'repack out/data --to gz --remove',
    old: (files) => holds(files, 'data', INPUT),
    new: (files) => holdsInput(files, 'data.gz'),
    isNewName: (path) => path === 'data.gz',
    sideFiles: [/^data\.gz\.sha256$/],
  },
  extract: {
    prepare(out) {
      writeFiles(out, MEMBERS);
      execFileSync('tar', ['cf', 'tree.tar', '--remove-files', 'tree'], { cwd: out });
    },
    words: 'extract out/tree.tar --to out --remove',
    old: (files, before) => holds(files, 'tree.tar', before.get('tree.tar')),
    new: (files) => Object.entries(MEMBERS).every(([path, bytes]) => holds(files, path, bytes)),
    isNewName: (path) => path.startsWith('tree/'),
    sideFiles: [],
  },
  compact: {
    prepare: (out) => writeFiles(out, EXPORTS),
    words: `compact '${TEMPLATE}'`,
    // A cut may undo a deletion, which does no harm. So compacting need not be finished, even after the exit.
    checkRecoveredDisk({ files, out, command }) {
      const { left, broken } = checkFolder(files);
      // To arctee on the host, the guest is another machine. So the guest's hidden files stay for a week.
      return { left, broken: [...broken, ...checkNextRun(command, out, { mayLeaveHidden: true })] };
    },
  },
};

/** Returns what the cut left (`old` or `new`), and each way in which the files break the promise. */
export function checkCut(job, cut) {
  if (job.checkRecoveredDisk) return job.checkRecoveredDisk(cut);
  const { before, files, isAfterExit } = cut;
  const broken = [];
  const isNew = job.new(files);
  if (!isNew && isAfterExit) broken.push('the new file was lost after the exit');
  if (!isNew && !job.old(files, before)) broken.push('neither the old file nor the new is whole');
  if (!isNew && [...files.keys()].some(job.isNewName)) broken.push('a partial file has a final name');
  for (const path of namesLike(files, /\.sha256$/)) {
    const subject = files.get(path.slice(0, -'.sha256'.length));
    if (subject && !String(files.get(path)).startsWith(sha256(subject))) broken.push(`${path} is wrong`);
  }
  if (files.has('latest') && !files.has(String(files.get('latest')))) broken.push('the link leads nowhere');
  if (files.has('report') && !attempt(() => JSON.parse(files.get('report')))) broken.push('the report is partial');
  for (const pattern of isAfterExit ? job.sideFiles : []) {
    if (namesLike(files, pattern).length === 0) broken.push(`${pattern} was lost after the exit`);
  }
  return { left: isNew ? 'new' : 'old', broken };
}
