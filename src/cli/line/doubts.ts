import { splitOption } from './find-option.js';
import { isOption, type CommandLine } from './spellings.js';

/** The warnings about how the options of a line were typed. */
export function doubtLine(line: CommandLine): string[] {
  const { options, words } = line;
  const typed = words.filter(isOption).map(splitOption);
  const doubts = options.flatMap((flag) => {
    const texts = typed.flatMap(({ name, attached }) => (flag.names.includes(name) ? (attached ?? []) : []));
    return flag.doubt?.(texts) ?? [];
  });
  return [...doubtTyping(line), ...doubts];
}

export function doubtTyping({ slip }: CommandLine): string[] {
  return slip?.isWarning ? [slip.advice] : [];
}
