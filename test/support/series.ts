import fs from 'node:fs';
import { dirname } from 'node:path';
import { expandTemplate } from '../../src/template/expand.js';
import { parseTemplate } from '../../src/template/parse.js';

export const DAY = 86400e3;

/**
 * Writes an export for each age in days, as a job with that template would have. `sizes` has the size of each export,
 * and its last entry applies to any further exports.
 */
export function writeSeries(box, template, ages, sizes = [100]) {
  const now = Date.now();
  for (const [index, age] of ages.entries()) {
    const time = now - age * DAY;
    const path = expandTemplate(parseTemplate(`${box.dir}/${template}`), time);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, Buffer.alloc(sizes[index] ?? sizes.at(-1), 'x'));
    fs.utimesSync(path, time / 1000, time / 1000);
  }
}
