import { splitName } from '../../formats/names.js';
import { hasRules } from '../../retention/policy.js';
import { describeOrderFlaw } from '../../template/mend-order.js';
import { parseTemplate } from '../../template/parse.js';
import { describeSlips } from '../../template/slips.js';
import type { ExportOptions } from './options.js';
import type { StageResult } from '../outcome.js';
import { namesOutput, OUTPUT } from '../capture/via-file.js';

/** Warns of options that work, but are unlikely to be what was meant. */
export function findDoubts(options: ExportOptions): StageResult {
  const template = parseTemplate(options.path);
  const warnings = describeSlips(options.path);
  const flaw = describeOrderFlaw(template);
  // With retention, the flaw is reported as the reason why nothing was deleted.
  if (flaw !== undefined && !hasRules(options)) warnings.push(flaw);
  if (!options.viaFile && namesOutput(options.command ?? [])) {
    warnings.push(`${OUTPUT} reaches the command as it is. To export the file that it writes, add --via-file`);
  }
  const { compressor, container } = splitName(template.ending);
  if (options.recipient !== undefined && (compressor ?? container)) {
    warnings.push('the file is encrypted, which other tools will not expect of its name. Add .age to PATH');
  }
  return { warnings };
}
