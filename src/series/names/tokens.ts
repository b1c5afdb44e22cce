// Splits a path into tokens (numbers and words), in which the other files search for a date.

export interface Span {
  start: number;
  end: number;
}

export interface Token extends Span {
  text: string;
}

const TOKEN = /\d+|\p{L}+/gu;
/** What may follow a date and still be a part of the time. */
const TIME_OF_DAY =
  /^(?:[-_.: ,Thms]{1,2}(?:\d{1,2}|\d{4}|\d{6})(?!\d|[a-f][\da-f])){1,4}(?:[-_ ]?(?:[AaPp][Mm]|Z|UTC|[A-Z]{2,3}T)(?![A-Za-z]))?(?:[-_ ]\d{4}(?!\d))?/;

export function tokensOf(path: string): Token[] {
  return [...path.matchAll(TOKEN)].map(({ 0: text, index }) => ({ text, start: index, end: index + text.length }));
}

/** Returns the end of the time of day that follows a date, or `dateEnd` if no time of day follows. */
export function endOfTimeOfDay(path: string, dateEnd: number): number {
  return dateEnd + (TIME_OF_DAY.exec(path.slice(dateEnd))?.[0].length ?? 0);
}
