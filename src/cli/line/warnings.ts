import { splitOption } from './find-option.js';
import { isOption, type CommandLine } from './command-line.js';

/** Returns the warnings about how the command line was typed. */
export function commandLineWarnings(line: CommandLine): string[] {
  return [...typoWarnings(line), ...optionWarnings(line)];
}

export function optionWarnings({ options, words }: CommandLine): string[] {
  const typed = words.filter(isOption).map(splitOption);
  return options.flatMap((flag) => {
    const texts = typed.flatMap(({ name, attached }) => (flag.names.includes(name) ? (attached ?? []) : []));
    return flag.findWarnings?.(texts) ?? [];
  });
}

export function typoWarnings({ typo }: CommandLine): string[] {
  return typo?.isWarning ? [typo.advice] : [];
}
