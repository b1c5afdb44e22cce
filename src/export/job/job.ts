// This folder prepares a run. options.ts declares the options. This file validates them once and turns them into a
// `Job` that every stage can trust, without touching the disk. prepare.ts then checks the programs, the keys and the
// destination, and returns a `ReadyJob`. lock.ts and every.ts decide whether the run goes ahead.
import { usageError } from '../../common/errors.js';
import { withoutAgeExtension } from '../../formats/age/header.js';
import { checkTuning, type Tuning } from '../../formats/encoder.js';
import { parseEncoding, splitName } from '../../formats/names.js';
import { TAR } from '../../formats/table.js';
import type { Encoding } from '../../formats/types.js';
import { readOptions } from '../../options/check.js';
import { readPolicy, type KeepRules, type Policy } from '../../retention/policy.js';
import { parseExactTemplate, type Template } from '../../template/parse.js';
import { checkConflicts } from './conflicts.js';
import { jobWarnings } from './warnings.js';
import { EXPORT_OPTIONS, type Settings } from './options.js';

/** The validated options. Each option keeps its name, except for those that are parsed together into one field. */
export interface Job extends Omit<Settings, 'path' | 'compression' | 'latestLink' | keyof Tuning | keyof KeepRules> {
  template: Template;
  format: JobFormat;
  policy?: Policy;
  latestLink?: Template;
  /** Adds a warning to the outcome. */
  warn: (message: string) => void;
}

export interface JobFormat {
  encoding: Encoding;
  /** Whether -c or the file's name chose the encoding. A --ccmd replaces the format that the name asks for. */
  chosenBy: 'option' | 'name';
  tuning: Tuning;
  /** The end of the file's name, which shows the format. If the job encrypts, a final `.age` is left out. */
  ending: string;
  /** Whether the name or -c says that the export is a tar, with or without compression or a filter. */
  isTar: boolean;
}

export function readJob(options: unknown, warn: Job['warn']): Job {
  const settings = readOptions(options, EXPORT_OPTIONS);
  checkConflicts(settings);
  const template = parseExactTemplate(settings.path);
  for (const warning of jobWarnings(settings, template)) warn(warning);
  return {
    ...settings,
    template,
    policy: readPolicy(settings, template),
    format: readFormat(settings, template),
    latestLink: readLink(settings),
    warn,
  };
}

function readFormat(settings: Settings, template: Template): JobFormat {
  const { compression, compressionCmd, recipient, level, threads } = settings;
  const ending = recipient.length > 0 ? withoutAgeExtension(template.ending) : template.ending;
  const named: Encoding = compressionCmd ? {} : splitName(ending);
  const encoding: Encoding = compression === undefined ? named : parseEncoding(compression);
  const tuning = { level, threads };
  checkTuning(encoding, tuning);
  const isTar = [encoding, splitName(ending), splitName(withoutLastExtension(ending))].some(
    ({ container }) => container === TAR,
  );
  return { encoding, chosenBy: compression === undefined ? 'name' : 'option', tuning, ending, isTar };
}

/** Removes the extension that a filter may have added, such as the `.gpg` of `.tar.zst.gpg`. */
function withoutLastExtension(ending: string): string {
  return ending.replace(/\.[^.]*$/, '');
}

function readLink({ latestLink }: Settings): Template | undefined {
  if (latestLink === '') throw usageError('--latest-link names no file', 'Give it one, or leave it out.');
  return latestLink === undefined ? undefined : parseExactTemplate(latestLink);
}
