// The man page, in roff. The build writes it to dist/arctee.1.
import { wrap } from '../../common/text.js';
import type { Flag } from '../../options/declare.js';
import type { CommandClass } from '../line/command.js';
import { HELP, optionsOf } from '../line/options.js';
import { versionLine } from './version.js';

type Entry = [term: string, meaning: string];

/** Leaves room for roff's escapes within a source line of 80 bytes. */
const SOURCE_WIDTH = 64;

const VALUES: Entry[] = [
  ['DURATION', 'A duration, such as 90 (seconds), 10min, 1h30m, 7d or 6mo.'],
  ['SIZE', 'A size, such as 100, 10k or 5MB, in powers of 1024.'],
  ['CMD', 'A command as one argument. Quotes are honoured, but no shell reads it.'],
];

const EXIT_CODES: Entry[] = [
  ['0', 'A complete export is on disk. It was written, was found unchanged, or was recent enough for --every.'],
  ['2', 'A mistake in the command line.'],
  ['65', 'A check such as --validate or --min-size rejected the output.'],
  ['69', 'The export is on disk, but an --upload or --after command failed.'],
  ['73', 'PATH exists, and --no-clobber was given.'],
  ['75', 'Another run holds the lock.'],
  ['124', 'The last try timed out.'],
  ['125', 'arctee itself failed, for example because a folder is missing or the disk is full.'],
  ['126, 127', 'COMMAND is not executable, or was not found.'],
  ['128+N', 'COMMAND or arctee was ended by signal N.'],
];

const ENVIRONMENT: Entry[] = [
  ['ARCTEE_IDENTITY', 'The default for --identity.'],
  ['ARCTEE_ENGINE', 'The compression library or program to try first. arctee formats lists them.'],
  ['NO_COLOR', 'Turns colour off.'],
];

export function renderManPage(main: CommandClass, verbs: CommandClass[]): string {
  const lines = [
    `.TH ARCTEE 1 ${buildDate()} "${versionLine()}"`,
    '.SH NAME',
    'arctee \\- run an export, compress its output and publish the file atomically',
    '.SH SYNOPSIS',
    ...renderSynopses([main, ...verbs]),
    '.SH DESCRIPTION',
    ...renderDescription(main),
    '.PP',
    text('In a crontab, write % as \\%. In a systemd unit, write it as %%.'),
    '.SH OPTIONS',
    ...optionsOf(main).flatMap(renderOption),
    '.SS Values',
    ...VALUES.flatMap(renderEntry),
    '.SH VERBS',
    text('The first word is a verb if there is no -- among the arguments.'),
    ...verbs.flatMap(renderVerb),
    '.SH EXIT STATUS',
    text('If the last try of COMMAND fails, arctee exits with its status. Otherwise:'),
    ...EXIT_CODES.flatMap(renderEntry),
    '.PP',
    ...paragraph(
      'A verb exits with 0 on success, with 1 if it fails or finds a problem, and with 2 for a mistake in the command line.',
    ),
    '.SH ENVIRONMENT',
    ...ENVIRONMENT.flatMap(renderEntry),
    '.SH EXAMPLES',
    ...[main, ...verbs].flatMap(({ usage }) => usage.examples.flatMap(renderExample)).slice(1),
    '.SH SEE ALSO',
    text('The full manual is installed with arctee, in the folder that this prints:'),
    ...renderCode('echo "$(npm root -g)/arctee/docs"'),
  ];
  return `${lines.join('\n')}\n`;
}

function renderVerb(verb: CommandClass): string[] {
  const options = optionsOf(verb).filter((info) => info !== HELP);
  return [`.SS ${verb.paths.flat().join(' ')}`, ...renderDescription(verb), ...options.flatMap(renderOption)];
}

function renderSynopses(commands: CommandClass[]): string[] {
  const synopses = commands.flatMap(({ usage }) => usage.synopses);
  return ['.nf', ...synopses.map((synopsis) => `\\fBarctee\\fR ${text(synopsis)}`), '.fi'];
}

function renderDescription({ usage }: CommandClass): string[] {
  const lines = [usage.description, usage.details ?? ''].join('\n');
  return paragraph(lines.trim().replaceAll('\n', ' '));
}

function renderOption({ names, value, description, heading }: Flag): string[] {
  const spellings = names.map((name) => `\\fB${text(name)}\\fR`).join(', ');
  const term = value ? `${spellings} \\fI${text(value.name)}\\fR` : spellings;
  return [...(heading === undefined ? [] : [`.SS ${heading}`]), '.TP', term, ...paragraph(description)];
}

function renderEntry([term, meaning]: Entry): string[] {
  return ['.TP', `\\fB${text(term)}\\fR`, ...paragraph(meaning)];
}

function renderExample([purpose, line]: [string, string]): string[] {
  return ['.PP', text(`${purpose}:`), ...renderCode(line)];
}

function renderCode(line: string): string[] {
  return ['.RS 2', '.nf', text(line), '.fi', '.RE'];
}

/** Wraps and escapes text. roff rewraps the text anyway, but the man page linter requires short source lines. */
function paragraph(plain: string): string[] {
  return wrap(plain, SOURCE_WIDTH).map(text);
}

/**
 * Escapes text for roff. roff would otherwise turn these characters into typographic ones, which do not work when
 * pasted into a shell. It would also read a line that starts with a dot as a command.
 */
function text(plain: string): string {
  const escapes: Record<string, string> = { '\\': '\\e', '-': '\\-', "'": '\\(aq', '~': '\\(ti', '`': '\\(ga' };
  return plain.replace(/[\\\-'~`]/g, (character) => escapes[character] ?? character).replace(/^\./, '\\&.');
}

/** Distributions set SOURCE_DATE_EPOCH to get a reproducible build. */
function buildDate(): string {
  const seconds = Number(process.env.SOURCE_DATE_EPOCH);
  return new Date(seconds > 0 ? seconds * 1000 : Date.now()).toISOString().slice(0, 10);
}
