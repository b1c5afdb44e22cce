// How a command declares its options. These are clipanion's, with typed values and with what --help, completion and
// "did you mean" need to know.
// Every value reaches clipanion as NAME=VALUE, so no option is declared to take the next word. That also spares it most
// of the work of compiling a command.
import { Option, type BaseContext } from 'clipanion';
import { usageError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import type { ValueKind } from '../../options/values.js';

export interface OptionInfo {
  /** Its spellings. The last is the main one. */
  names: string[];
  description: string;
  /** Without one it is a switch. */
  value?: ValueKind<unknown>;
  /** Starts a group in --help. */
  heading?: string;
  /** The short help lists just the options that have this: their description, or `true` for the usual one. */
  summary?: string | true;
  /** The Python arctee has it, so it is also taken abbreviated, and after a command that has no `--` before it. */
  python?: boolean;
  /** What people type in its place, where that is no mere typo. */
  mistakenAs?: string[];
}

type Details = Pick<OptionInfo, 'heading' | 'summary' | 'python' | 'mistakenAs'>;

/** What a field holds until clipanion has parsed the line. clipanion types it as the value that comes after. */
type Declared = Option.CommandOption<unknown> & { infos?: OptionInfo[] };
type Transformer = Option.CommandOption<unknown>['transformer'];

/** clipanion's own --help works only as a command's first word, so `runCommand` answers it. */
export const HELP: OptionInfo = { names: ['-h', '--help'], description: 'Show this help', python: true };

/** An option without a value. `names` is as clipanion has it: `-q,--quiet`. */
export function flag(names: string, description: string, details: Details = {}): boolean | undefined {
  const info = { names: names.split(','), description, ...details };
  return describe(Option.Boolean(names), info, (given) => given);
}

/** An option with a value. If it is given twice, the last one counts. */
export function option<T>(
  names: string,
  value: ValueKind<T>,
  description: string,
  details: Details = {},
): T | undefined {
  const info = { names: names.split(','), value, description, ...details };
  const declared = Option.String(names, { tolerateBoolean: true });
  return describe(declared, info, (text) => (text === undefined ? undefined : parseValue(text, info)));
}

/** An option that may be given several times. */
export function repeatable<T>(names: string, value: ValueKind<T>, description: string, details: Details = {}): T[] {
  const info = { names: names.split(','), value, description, ...details };
  return describe(Option.Array(names, [], { arity: 0 }), info, (texts) => texts.map((text) => parseValue(text, info)));
}

/** Several options as one field, for those that commands share. */
export function group<Fields extends object>(fields: Fields): Fields {
  const members = Object.entries(fields as Record<string, Declared>);
  const transformer: Transformer = (builder, _key, state, context: BaseContext) => {
    const values = members.map(([key, member]) => [key, member.transformer(builder, key, state, context)]);
    return Object.fromEntries(values) as Fields;
  };
  const declared = Option.makeCommandOption({
    definition: (builder) => members.forEach(([key, member]) => member.definition(builder, key)),
    transformer,
  });
  return Object.assign(declared as Fields, { infos: declaredIn(fields) });
}

/** All the options of a command, in their order. */
export function optionsOf(commandClass: new () => object): OptionInfo[] {
  return [...declaredIn(new commandClass()), HELP];
}

export function mainName({ names }: OptionInfo): string {
  return names.at(-1) ?? '';
}

function declaredIn(fields: object): OptionInfo[] {
  return Object.values(fields as Record<string, Declared | undefined>).flatMap((field) => field?.infos ?? []);
}

/** Adds the description to one of clipanion's options, and has its value converted. */
function describe<Raw, Value>(clipanionOption: Raw, info: OptionInfo, convert: (raw: Raw) => Value): Value {
  const inner = clipanionOption as Declared;
  const transformer: Transformer = (...args) => convert(inner.transformer(...args) as Raw);
  return { ...inner, transformer, infos: [info] } as Value;
}

/** `text` is a boolean if the option came without a value. */
function parseValue<T>(text: string | boolean, info: Omit<OptionInfo, 'value'> & { value: ValueKind<T> }): T {
  const kind = info.value;
  const value = typeof text === 'string' ? kind.parse(text) : undefined;
  if (value !== undefined) return value;
  const got = kind.show || typeof text !== 'string' ? '' : `, not ${quote(text)}`;
  throw usageError(`${mainName(info)} needs ${kind.expected}${got}`, `The form is: ${mainName(info)} ${kind.name}`);
}
