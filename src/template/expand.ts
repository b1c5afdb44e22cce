import { inFolder } from '../common/paths.js';
import { constantText, type Template } from './parse.js';
import type { Part } from './placeholders.js';
import { momentIn, printDirective } from './strftime.js';
import { localTime } from './zone/local.js';

type Place = Pick<Template, 'folder' | 'segments'>;

/** Returns the path for an export made at `ms`. */
export function expandTemplate(template: Template, ms: number): string {
  let uuid: string | undefined;
  const print = (part: Part): string => {
    switch (part.kind) {
      case 'text':
        return part.text;
      case 'time':
        return printDirective(part.directive, momentIn(part.zone, ms));
      case 'zoneName':
        return localTime(ms).name;
      case 'any':
      case 'anyHost':
      case 'anyEnding':
        return '*';
      case 'pid':
        return String(process.pid);
      case 'uuid4':
        return (uuid ??= crypto.randomUUID());
    }
  };
  return inFolder(template.folder, template.segments.map((segment) => segment.map(print).join('')).join('/'));
}

/** Returns the deepest folder that is the same on every run on this machine, and the segments below it. */
export function constantFolder({ folder, segments }: Place): Place {
  const [first = [], ...rest] = segments;
  const name = rest.length > 0 ? constantText(first) : undefined;
  if (name === undefined) return { folder, segments };
  return constantFolder({ folder: inFolder(folder, name), segments: rest });
}
