import { Command, Option, type BaseContext, type Usage } from 'clipanion';
import type { ArcteeError } from '../../common/errors.js';
import { exitCodeOf } from '../../export/outcome.js';
import { sayError } from './messages.js';
import { isOption, type CommandLine } from './spellings.js';

export interface ArcteeUsage extends Usage {
  /** How it is called, each way without the leading `arctee`. */
  forms: string[];
  description: string;
  /** Each one is what it does, and the line. */
  examples: [string, string][];
}

export type Context = BaseContext & Invocation;

export interface Invocation {
  line: CommandLine;
  catalog: Catalog;
}

/** All the commands that there are. It is handed down to those that speak of the others, such as `help`. */
export interface Catalog {
  main: CommandClass;
  verbNames: string[];
  /** Undefined for a word that is no verb. */
  loadVerb(name: string): Promise<CommandClass | undefined>;
  loadVerbs(): Promise<CommandClass[]>;
}

/** What the export and the verbs have in common. A field made by `declared` holds options. */
export abstract class ArcteeCommand extends Command<Context> {
  declare static paths: string[][];
  declare static usage: ArcteeUsage;
  /** The exit code of a failure that is neither a mistake in the line nor a signal. */
  static failureCode = 1;

  /** Reports a line that does not parse, or an error that `execute` throws. Returns the exit code. */
  static fail(error: ArcteeError, { line }: Invocation): Promise<number> {
    sayError(error, line);
    const hasOwnCode = error.kind === 'usage' || error.kind === 'interrupted';
    return Promise.resolve(hasOwnCode ? exitCodeOf(error) : this.failureCode);
  }

  /** Returns the exit code. */
  abstract override execute(): Promise<number>;
}

export type CommandClass = Omit<typeof ArcteeCommand, 'prototype'> & (new () => ArcteeCommand);

/** One operand or more. They are taken from the line, since `runCommand` shows clipanion only the first few. */
export function operands(): string[] {
  const rest = Option.Rest({ required: 1 }) as unknown as Option.CommandOption<string[]>;
  return Option.makeCommandOption({
    definition: rest.definition,
    transformer(_builder, _key, _state, context: BaseContext) {
      const [, ...afterVerb] = (context as Context).line.words;
      return afterVerb.filter((word) => !isOption(word));
    },
  });
}
