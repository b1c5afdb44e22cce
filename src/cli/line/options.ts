// Turns option declarations (see options/declare.ts) into clipanion options.
//
// Every value reaches clipanion as NAME=VALUE, so no option is declared to take the next word. This also saves
// clipanion most of the work of compiling a command.
import { Option, type BaseContext } from 'clipanion';
import { usageError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import type { Flag, GivenOptions, OptionTable, ValueKind } from '../../options/declare.js';

/** The real value of a command's field before parsing. clipanion's types show only the value after parsing. */
type Field = Option.CommandOption<unknown> & { flags?: Flag[] };

/** clipanion's own --help works only as a command's first word, so `runCommand` handles this option itself. */
export const HELP: Flag = { names: ['-h', '--help'], description: 'Show this help', python: true };

/**
 * Declares a command's field for a table of options. After parsing, the field has their values in the library's types.
 */
export function declared<Table extends OptionTable>(table: Table): GivenOptions<Table> {
  const members = Object.entries(table).flatMap(([key, { flag }]) =>
    flag ? { key, flag, field: fieldFor(flag) as Field } : [],
  );
  const group = Option.makeCommandOption({
    definition(builder) {
      for (const { key, field } of members) field.definition(builder, key);
    },
    transformer(builder, _key, state, context: BaseContext) {
      const entries = members.map(({ key, flag, field }) => {
        const typed = field.transformer(builder, key, state, context);
        return [key, valueOf(flag, typed)];
      });
      return Object.fromEntries(entries) as GivenOptions<Table>;
    },
  });
  return Object.assign(group, { flags: members.map(({ flag }) => flag) });
}

/** Returns all the options of a command, in the order of their declaration. */
export function optionsOf(commandClass: new () => object): Flag[] {
  const fields = Object.values(new commandClass()) as (Field | undefined)[];
  return [HELP, ...fields.flatMap((field) => field?.flags ?? [])];
}

export function mainName({ names }: Flag): string {
  return names.at(-1) ?? '';
}

function fieldFor({ names, value, gather }: Flag): unknown {
  const spellings = names.join(',');
  if (!value) return Option.Boolean(spellings);
  return gather ? Option.Array(spellings, { arity: 0 }) : Option.String(spellings, { tolerateBoolean: true });
}

function valueOf(flag: Flag, typed: unknown): unknown {
  const { value: kind, gather } = flag;
  if (typed === undefined || !kind) return typed;
  if (!gather) return parseValue(typed, kind, flag);
  return gather((typed as unknown[]).map((text) => parseValue(text, kind, flag)));
}

/** Parses an option's value, or throws a usage error. `text` is a boolean if the option was given without a value. */
function parseValue(text: unknown, kind: ValueKind<unknown>, flag: Flag): unknown {
  const value = typeof text === 'string' ? kind.parse(text) : undefined;
  if (value !== undefined) return value;
  const got = kind.show || typeof text !== 'string' ? '' : `, not ${quote(text)}`;
  throw usageError(`${mainName(flag)} needs ${kind.expected}${got}`, `Usage: ${mainName(flag)} ${kind.name}`);
}
