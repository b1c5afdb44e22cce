import { ArcteeError } from '../common/errors.js';
import type { Engine } from './types.js';

export interface Loaded<T> {
  name: string;
  engine: T;
}

/** The first engine that loads. ARCTEE_ENGINE names one to try first. */
export async function findEngine<T>(engines: Engine<T>[], preferred?: string): Promise<Loaded<T> | undefined> {
  const rank = ({ name }: Engine<T>): number => (name === process.env.ARCTEE_ENGINE ? 0 : name === preferred ? 1 : 2);
  for (const candidate of engines.toSorted((a, b) => rank(a) - rank(b))) {
    const engine = await candidate.load();
    if (engine !== undefined) return { name: candidate.name, engine };
  }
  return undefined;
}

export async function requireEngine<T>(
  format: { name: string; engines: Engine<T>[] },
  preferred?: string,
): Promise<Loaded<T>> {
  const loaded = await findEngine(format.engines, preferred);
  if (loaded) return loaded;
  throw new ArcteeError('system', `found nothing on this machine that handles ${format.name}`, {
    hint: `Install ${installHint(format.engines)}. If it is installed, check PATH: cron and systemd set a short one.`,
  });
}

export function installHint(engines: Engine<unknown>[]): string {
  return engines.flatMap(({ install }) => install ?? []).join(', or ');
}
