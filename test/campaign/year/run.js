// Simulates years of a job's life, and prints the result as JSON. See docs/guarantees.org.
// `--replay STORY` plays the one story that a failure has printed.
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import fc from 'fast-check';
import { play } from './play.js';
import { COMPACTED_YEARS, FULL_YEARS, STORIES } from './story.js';

const { values } = parseArgs({
  options: {
    library: { type: 'string', default: join(import.meta.dirname, '../../../dist/lib/index.js') },
    seed: { type: 'string', default: '1' },
    years: { type: 'string', default: '10' },
    full: { type: 'boolean' },
    compacted: { type: 'boolean' },
    replay: { type: 'string' },
  },
});
// The model's days are UTC's.
process.env.TZ = 'UTC';

const library = resolve(values.library);
const endings = {};
const count = (night, ending) => (endings[ending] = (endings[ending] ?? 0) + 1);

const sparse = values.compacted ? COMPACTED_YEARS : STORIES;
const drawn = values.full ? FULL_YEARS : sparse;
const stories = values.replay ? fc.constant(JSON.parse(values.replay)) : drawn;
const { failed, numRuns, counterexample, errorInstance } = await fc.check(
  fc.asyncProperty(stories, (story) => play(story, library, count)),
  { seed: Number(values.seed), numRuns: values.replay ? 1 : Number(values.years), unbiased: true },
);
const failure = failed ? { fault: errorInstance.message, story: counterexample[0] } : undefined;
console.log(JSON.stringify({ years: numRuns, endings, ...failure }));
process.exitCode = Number(failed);
