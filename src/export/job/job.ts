// The door: here the options are checked, once, and become a job that every stage can trust. It touches nothing.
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

/** It has each option under its own name, except for those that are parsed together. */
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
  /** What chose the encoding. A --ccmd takes the place of the format that the name asks for. */
  chosenBy: 'option' | 'name';
  tuning: Tuning;
  /** The end of the name that tells the format, less any `.age` that encryption accounts for. */
  ending: string;
  /** Whether the name or -c says that the export is a tar, under whatever compression or filter. */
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

/** That of a filter, as in `.tar.zst.gpg`. */
function withoutLastExtension(ending: string): string {
  return ending.replace(/\.[^.]*$/, '');
}

function readLink({ latestLink }: Settings): Template | undefined {
  if (latestLink === '') throw usageError('--latest-link names no file', 'Give it one, or leave it out.');
  return latestLink === undefined ? undefined : parseExactTemplate(latestLink);
}
