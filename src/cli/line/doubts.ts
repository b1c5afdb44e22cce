import type { TypedCommand } from '../../options/values.js';

const PIPELINE = `"bash -o pipefail -c 'FIRST | SECOND'"`;

/** The warnings about the commands that options were given, by each option's name. */
export function doubtCommands(commandsByOption: Record<string, TypedCommand[]>): string[] {
  const warnings: string[] = [];
  for (const [name, commands] of Object.entries(commandsByOption)) {
    if (name === '--ccmd' && commands.length > 1) {
      warnings.push(`only the last --ccmd counts. To chain them, write --ccmd ${PIPELINE}`);
    }
    for (const { shellOperator } of commands) {
      if (shellOperator === undefined) continue;
      const problem = `no shell reads ${name}, so its program gets the ${shellOperator} as an argument`;
      warnings.push(`${problem}. If that is meant, put it in quotes. Otherwise write ${name} ${PIPELINE}`);
    }
  }
  return warnings;
}
