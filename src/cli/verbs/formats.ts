import { FOREIGN_NAMES } from '../../archive/foreign.js';
import { foreignEngines } from '../../archive/members.js';
import { findEngine, installHint } from '../../formats/engine.js';
import { FORMATS } from '../../formats/table.js';
import type { Engine } from '../../formats/types.js';
import { alignRows } from '../table.js';
import { writeOut } from '../terminal.js';

export async function run(): Promise<number> {
  const rows = [['FORMAT', 'EXTENSIONS', 'LEVELS', 'THREADS', 'ENGINE']];
  for (const format of FORMATS) {
    const { name, extensions, levels, threaded, engines } = format;
    const all = [...extensions, ...((format.kind === 'compressor' && format.tarExtensions) || [])];
    const range = levels ? `${levels.min}-${levels.max} (${levels.usual})` : '-';
    rows.push([
      name,
      all.map((one) => `.${one}`).join(' '),
      range,
      threaded ? 'yes' : 'no',
      await engineOf(engines, true),
    ]);
  }
  const foreign = new Map<string, string[]>();
  for (const name of FOREIGN_NAMES) {
    const engine = await engineOf(foreignEngines(name), false);
    foreign.set(engine, [...(foreign.get(engine) ?? []), name]);
  }
  const readOnly = [...foreign].map(([engine, names]) => `Read only: ${names.join(', ')} (${engine})\n`);
  writeOut(
    `${alignRows(rows).join('\n')}\n\nAny compressor also goes after .tar, as in .tar.zst.\n${readOnly.join('')}`,
  );
  return 0;
}

async function engineOf(engines: Engine<unknown>[], toWrite: boolean): Promise<string> {
  return (await findEngine(engines, { toWrite }))?.name ?? `missing: install ${installHint(engines)}`;
}
