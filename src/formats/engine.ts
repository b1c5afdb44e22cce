import { ArcteeError } from '../common/errors.js';
import { delimited } from './trailing.js';
import type { Codec, Compressor, Engine } from './types.js';

export interface Loaded<T> {
  name: string;
  engine: T;
}

export interface EngineOptions {
  /** Skips a program that cannot write the format. */
  toWrite?: boolean;
  /** The name of an engine to try first. ARCTEE_ENGINE takes precedence over this name. */
  preferred?: string;
  /** Aborts the test run that checks whether a program can write. */
  signal?: AbortSignal;
}

/** Returns the first engine that loads, or undefined if none does. */
export async function findEngine<T>(engines: Engine<T>[], options: EngineOptions = {}): Promise<Loaded<T> | undefined> {
  for (const candidate of inOrder(engines, options)) {
    const engine = await candidate.load();
    if (engine === undefined) continue;
    if (options.toWrite && (await candidate.canWrite?.(options.signal)) === false) continue;
    return { name: candidate.name, engine };
  }
  return undefined;
}

export async function requireEngine<T>(
  format: { name: string; engines: Engine<T>[] },
  options: EngineOptions = {},
): Promise<Loaded<T>> {
  const loaded = await findEngine(format.engines, options);
  if (loaded) return loaded;
  const install = `Install ${installHint(format.engines)}.`;
  const unfit = options.toWrite ? await findEngine(format.engines) : undefined;
  if (unfit) {
    throw new ArcteeError('system', `the ${unfit.name} program on PATH fails to write ${format.name}`, {
      hint: `It may be a cut-down one, such as BusyBox's. ${install}`,
    });
  }
  throw new ArcteeError('system', `found nothing on this machine that handles ${format.name}`, {
    hint: `${install} If it is installed, check PATH: cron and systemd set a short one.`,
  });
}

export async function requireDecoder(compressor: Compressor): Promise<Codec> {
  const { engine } = await requireEngine(compressor, { preferred: compressor.reader });
  return compressor.delimit ? delimited(engine, compressor.delimit) : engine;
}

export function installHint(engines: Engine<unknown>[]): string {
  return engines.flatMap(({ install }) => install ?? []).join(', or ');
}

function inOrder<T>(engines: Engine<T>[], { preferred }: EngineOptions): Engine<T>[] {
  const rank = ({ name }: Engine<T>): number => {
    if (name === process.env.ARCTEE_ENGINE) return 0;
    return name === preferred ? 1 : 2;
  };
  return engines.toSorted((a, b) => rank(a) - rank(b));
}
