import type { Template } from './parse.js';
import type { Part } from './placeholders.js';
import { createTimeReader, type Shown } from './read-time.js';
import { directivePattern, type Moment } from './strftime.js';

/** `moment` is missing if the template shows no time. */
export type Match = { moment?: Moment } | undefined;

const WILDCARDS = {
  pid: String.raw`[1-9]\d{0,6}`,
  uuid4: '[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}',
  zoneName: String.raw`[A-Z][A-Za-z]{1,3}T|UTC|MSK|WI[BT]A?|[+-]\d\d(?:\d\d)?`,
};

/** Tests one name against one segment's shape, to choose the folders worth entering. */
export function segmentPattern(segment: Part[]): RegExp {
  return new RegExp(`^${patternOf(segment)}$`);
}

/** Returns the function that tells whether the template could have made a path, given relative to its folder. */
export function createMatcher(template: Template, now: number): (relative: string) => Match {
  const pattern = new RegExp(`^${template.segments.map(patternOf).join('/')}$`);
  const timeParts = template.segments.flat().filter((part) => part.kind === 'time');
  const readTime = createTimeReader(now);
  return (relative) => {
    const texts = pattern.exec(relative);
    if (!texts) return undefined;
    if (timeParts.length === 0) return {};
    const moment = readTime(timeParts.map((part, index): Shown => ({ ...part, text: texts[index + 1] ?? '' })));
    return moment && { moment };
  };
}

function patternOf(segment: Part[]): string {
  const patterns = segment.map((part) => {
    if (part.kind === 'text') return part.text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
    return part.kind === 'time' ? `(${directivePattern(part.directive)})` : `(?:${WILDCARDS[part.kind]})`;
  });
  return patterns.join('');
}
