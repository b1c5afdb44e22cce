import { splitOption } from './find-option.js';
import { isOption, type CommandLine } from './spellings.js';

/** The warnings about how the options of a line were typed. */
export function doubtLine(line: CommandLine): string[] {
  return [...doubtTyping(line), ...doubtOptions(line)];
}

export function doubtOptions({ options, words }: CommandLine): string[] {
  const typed = words.filter(isOption).map(splitOption);
  return options.flatMap((flag) => {
    const texts = typed.flatMap(({ name, attached }) => (flag.names.includes(name) ? (attached ?? []) : []));
    return flag.doubt?.(texts) ?? [];
  });
}

export function doubtTyping({ slip }: CommandLine): string[] {
  return slip?.isWarning ? [slip.advice] : [];
}
