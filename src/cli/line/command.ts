import { Command, Option, type BaseContext, type Usage } from 'clipanion';
import type { ArcteeError } from '../../common/errors.js';
import { exitCodeOf } from '../../export/outcome.js';
import { sayError } from './messages.js';
import { isOption, type CommandLine } from './command-line.js';

export interface ArcteeUsage extends Usage {
  /** The usage lines, each without the leading `arctee`. */
  synopses: string[];
  description: string;
  /** Pairs of a description and a command line. */
  examples: [string, string][];
}

export type Context = BaseContext & Invocation;

export interface Invocation {
  line: CommandLine;
  catalog: Catalog;
}

/** All of arctee's commands. The catalog is passed to commands that refer to the others, such as `help`. */
export interface Catalog {
  main: CommandClass;
  verbNames: string[];
  /** Returns undefined if `name` is not a verb. */
  loadVerb(name: string): Promise<CommandClass | undefined>;
  loadVerbs(): Promise<CommandClass[]>;
}

/** The base class of the export and the verbs. A subclass declares its options in fields made by `declared`. */
export abstract class ArcteeCommand extends Command<Context> {
  declare static paths: string[][];
  declare static usage: ArcteeUsage;
  /** The exit code for any failure other than a usage error or a signal. */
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

/**
 * Declares a field that takes one or more operands. The operands are read from the `CommandLine`, because `runCommand`
 * passes only the first few to clipanion.
 */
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
