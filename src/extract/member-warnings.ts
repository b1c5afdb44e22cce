import { quote } from '../common/text.js';
import type { Member } from '../formats/types.js';
import { memberWarning } from './removal.js';

/** Collects the warnings about the members that were unpacked. */
export class MemberWarnings {
  /** Why --remove must not delete the archive. */
  reasonToKeep: string | undefined;
  readonly #warnings: string[] = [];
  #hasAbsoluteName = false;
  #hasMemberWarning = false;

  note(member: Member): void {
    if (member.name.startsWith('/')) this.#hasAbsoluteName = true;
    if (member.type === 'special') {
      this.#warnings.push(`skipped ${quote(member.name)}: it is a device, FIFO or socket`);
      this.reasonToKeep ??= 'not all of it was extracted';
    }
    // A warning about one member usually applies to all members, so only the first warning is reported.
    const warning = this.#hasMemberWarning ? undefined : memberWarning(member);
    if (warning === undefined) return;
    this.#hasMemberWarning = true;
    this.#warnings.push(warning);
    this.reasonToKeep ??= warning;
  }

  warningsFor(archive: string): string[] {
    if (!this.#hasAbsoluteName) return this.#warnings;
    return [...this.#warnings, `dropped the leading '/' from names in ${quote(archive)}`];
  }
}
