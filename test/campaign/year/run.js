// This folder simulates years of a job's life (see docs/guarantees.org). A story is a random job and the events of its
// year (story.js). play.js runs each night with the real library (world.js), and compares the result with a model
// (model.js). bundles/ has stories about moving bundles, and alarm.js is a separate simulation of `status`.
// stage.js starts this file once for each batch of stories, and reads the JSON that it prints. `--replay STORY` plays
// one story that a failure has printed.
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import fc from 'fast-check';
import { playBundles } from './bundles/play.js';
import { BUNDLE_STORIES } from './bundles/story.js';
import { play } from './play.js';
import { COMPACTED_YEARS, FULL_YEARS, STORIES } from './story.js';

const { values } = parseArgs({
  options: {
    library: { type: 'string', default: join(import.meta.dirname, '../../../dist/lib/index.js') },
    seed: { type: 'string', default: '1' },
    years: { type: 'string', default: '10' },
    full: { type: 'boolean' },
    compacted: { type: 'boolean' },
    bundles: { type: 'boolean' },
    replay: { type: 'string' },
  },
});
// The model counts days in UTC.
process.env.TZ = 'UTC';

const library = resolve(values.library);
const endings = {};
const count = (night, ending) => (endings[ending] = (endings[ending] ?? 0) + 1);

const KINDS = { full: FULL_YEARS, compacted: COMPACTED_YEARS, bundles: BUNDLE_STORIES };
const drawn = KINDS[Object.keys(KINDS).find((kind) => values[kind])] ?? STORIES;
const stories = values.replay ? fc.constant(JSON.parse(values.replay)) : drawn;
const { failed, numRuns, counterexample, errorInstance } = await fc.check(
  fc.asyncProperty(stories, (story) => (story.steps ? playBundles : play)(story, library, count)),
  { seed: Number(values.seed), numRuns: values.replay ? 1 : Number(values.years), unbiased: true },
);
const failure = failed ? { fault: errorInstance.message, story: counterexample[0] } : undefined;
console.log(JSON.stringify({ years: numRuns, endings, ...failure }));
process.exitCode = Number(failed);
