import { flagOf } from '../export/check-options.js';
import type { CommandSpec } from './spec.js';

const HELP_COLUMN = 30;

export function renderHelp({ usage, summary, details, options, examples }: CommandSpec): string {
  const rows = Object.entries(options).map(([key, { aliases = [], value, help, heading }]) => {
    const names = [...aliases, flagOf(key)].join(', ') + (value ? ` ${value.name}` : '');
    return (heading ? `\n${heading}:\n` : '') + helpRow(names, help);
  });
  const about = details === undefined ? summary : `${summary}\n${details}`;
  const sections = [
    `Usage: ${usage}`,
    about,
    examples.map((example) => `  ${example}`).join('\n'),
    `Options:\n${rows.join('\n')}`,
  ];
  return `${sections.join('\n\n')}\n`;
}

function helpRow(name: string, help: string): string {
  const fits = name.length + 4 <= HELP_COLUMN;
  return (fits ? `  ${name}`.padEnd(HELP_COLUMN) : `  ${name}\n${' '.repeat(HELP_COLUMN)}`) + help;
}
