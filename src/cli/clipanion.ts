import { Cli, Command, Option } from 'clipanion';
import { flagOf } from '../export/check-options.js';
import type { Given } from './scan.js';

/** Each option's key and final value. clipanion compiles a state machine, so it is told only of those that are there. */
export function parseOptions(given: Given[]): [string, unknown][] {
  const declared = new Map(
    given.map(({ key, value }) => [key, (value === undefined ? Option.Boolean : Option.String)(flagOf(key))]),
  );
  class Parsed extends Command {
    constructor() {
      super();
      Object.assign(this, Object.fromEntries(declared));
    }

    execute(): Promise<void> {
      return Promise.resolve();
    }
  }
  const parsed = Cli.from(Parsed).process(
    given.map(({ key, value }) => flagOf(key) + (value === undefined ? '' : `=${value}`)),
  );
  return [...declared.keys()].map((key) => [key, Reflect.get(parsed, key)]);
}
