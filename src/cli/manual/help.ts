// This folder generates documentation from the commands' usage texts and option declarations: --help (this file), the
// man page (man-page.ts) and the shell completion scripts (completion.ts, with one file for each shell).
//
// clipanion's own help is not used, because it gives each option three lines and calls every value #0.
import { wrap } from '../../common/text.js';
import type { Flag } from '../../options/declare.js';
import type { Catalog, CommandClass } from '../line/command.js';
import { optionsOf } from '../line/options.js';

const HELP_COLUMN = 30;
const WIDTH = 80;

/** Returns a command's help. The export has many options, so its short help lists only the common ones. */
export function renderHelp(commandClass: CommandClass, catalog: Catalog, length: 'short' | 'full' = 'full'): string {
  const { synopses, description, details, examples } = commandClass.usage;
  const isMain = commandClass === catalog.main;
  const options = optionsOf(commandClass);
  const sections = [
    `Usage: ${synopses.map((synopsis) => `arctee ${synopsis}`).join('\n       ')}`,
    details === undefined ? description : `${description}\n${details}`,
    examples.map(([, line]) => `  ${line}`).join('\n'),
    isMain && length === 'short' ? renderCommonOptions(options) : `Options:\n${options.map(renderOption).join('\n')}`,
  ];
  if (isMain)
    sections.push(
      `Verbs (subcommands). For the help of one, run arctee VERB --help:\n  ${catalog.verbNames.join(' ')}`,
    );
  return `${sections.join('\n\n')}\n`;
}

function renderCommonOptions(options: Flag[]): string {
  const rows = options.flatMap(({ names, value, description, summary }) => {
    if (summary === undefined) return [];
    return renderOption({ names, value, description: summary === true ? description : summary });
  });
  return `Common options (--help lists all options):\n${rows.join('\n')}`;
}

function renderOption({ names, value, description, heading }: Flag): string {
  const start = heading === undefined ? '' : `\n${heading}:\n`;
  const term = `  ${names.join(', ')}${value ? ` ${value.name}` : ''}`;
  const fits = term.length + 2 <= HELP_COLUMN;
  const padded = fits ? term.padEnd(HELP_COLUMN) : `${term}\n${' '.repeat(HELP_COLUMN)}`;
  const lines = wrap(description, WIDTH - HELP_COLUMN);
  return start + padded + lines.join(`\n${' '.repeat(HELP_COLUMN)}`);
}
