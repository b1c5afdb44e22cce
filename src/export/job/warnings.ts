import { splitName } from '../../formats/names.js';
import { hasPlaceholder } from '../../process/command.js';
import { hasRules } from '../../retention/policy.js';
import { describeOrderFlaw } from '../../template/suggest-order.js';
import type { Template } from '../../template/parse.js';
import { describeTypos } from '../../template/typos.js';
import { OUTPUT } from './commands.js';
import type { Settings } from './options.js';

/** Returns warnings about options that are valid, but are probably not what the user meant. */
export function jobWarnings(settings: Settings, template: Template): string[] {
  const { command, viaFile, recipient } = settings;
  const warnings = describeTypos(template.source);
  const flaw = describeOrderFlaw(template);
  // With retention, the flaw is reported as the reason why nothing was deleted.
  if (flaw !== undefined && !hasRules(settings)) warnings.push(flaw);
  if (!viaFile && command && hasPlaceholder(command, OUTPUT)) {
    warnings.push(`${OUTPUT} reaches the command as it is. To export the file that it writes, add --via-file`);
  }
  if (!viaFile && settings.check.some((check) => hasPlaceholder(check, OUTPUT))) {
    warnings.push(
      `${OUTPUT} reaches --check as it is, since there is no --via-file. The check gets the output on its stdin`,
    );
  }
  if ((settings.lateAfter ?? Infinity) <= (settings.every ?? 0)) {
    warnings.push('--late-after is not longer than --every, so status will call the job late before each export');
  }
  const { compressor, container } = splitName(template.ending);
  if (recipient.length > 0 && (compressor ?? container)) {
    warnings.push('the file is encrypted, but its name does not say so. Add .age to PATH');
  }
  return warnings;
}
