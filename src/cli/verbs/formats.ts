import { FOREIGN_NAMES } from '../../content/foreign/signatures.js';
import { foreignEngines } from '../../content/readers.js';
import { AGE_ENGINES } from '../../formats/age/age.js';
import { findEngine, installHint } from '../../formats/engine.js';
import { FORMATS } from '../../formats/table.js';
import type { Engine, Format } from '../../formats/types.js';
import { ArcteeCommand, type ArcteeUsage } from '../line/command.js';
import { alignRows } from '../terminal/table.js';
import { writeOut } from '../terminal/output.js';

export default class FormatsCommand extends ArcteeCommand {
  static override paths = [['formats']];
  static override usage: ArcteeUsage = {
    synopses: ['formats'],
    description:
      'List the compression formats with their extensions and levels, and the\nlibraries or programs (engines) that handle them on this machine.',
    examples: [['See what this machine can write', 'arctee formats']],
  };

  async execute(): Promise<number> {
    const rows = [['FORMAT', 'EXTENSIONS', 'LEVELS', 'THREADS', 'ENGINE']];
    for (const format of FORMATS) rows.push(await rowOf(format));
    const readOnly = await describeReadOnly();
    const encryption = `Encryption, with --recipient: .age (${await engineOf(AGE_ENGINES, false)})`;
    const lines = [
      ...alignRows(rows),
      '',
      'Any compressor also goes after .tar, as in .tar.zst.',
      ...readOnly,
      encryption,
    ];
    writeOut(`${lines.join('\n')}\n`);
    return 0;
  }
}

async function rowOf(format: Format): Promise<string[]> {
  const { name, levels, threaded, engines } = format;
  const tarExtensions = format.kind === 'compressor' ? (format.tarExtensions ?? []) : [];
  const extensions = [...format.extensions, ...tarExtensions].map((extension) => `.${extension}`);
  const range = levels ? `${levels.min}-${levels.max} (${levels.defaultLevel})` : '-';
  return [name, extensions.join(' '), range, threaded ? 'yes' : 'no', await engineOf(engines, true)];
}

/** Lists the formats that arctee can only read, with one line for each engine. */
async function describeReadOnly(): Promise<string[]> {
  const namesByEngine = new Map<string, string[]>();
  for (const name of FOREIGN_NAMES) {
    const engine = await engineOf(foreignEngines(name), false);
    namesByEngine.set(engine, [...(namesByEngine.get(engine) ?? []), name]);
  }
  return [...namesByEngine].map(([engine, names]) => `Read only: ${names.join(', ')} (${engine})`);
}

async function engineOf(engines: Engine<unknown>[], toWrite: boolean): Promise<string> {
  const found = await findEngine(engines, { toWrite });
  return found?.name ?? `missing: install ${installHint(engines)}`;
}
