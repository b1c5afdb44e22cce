// Generates stories of what a user does with a job's files and bundles over the years. Like the other stories, they are
// plain JSON. When a story fails, fast-check shrinks it toward the fewest steps.
import fc from 'fast-check';

const record = (fields, requiredKeys) => fc.record(fields, { requiredKeys, noNullPrototype: true });
const step = (name, weight, fields = {}) => ({
  weight,
  arbitrary: record({ step: fc.constant(name), ...fields }, ['step', ...Object.keys(fields)]),
});
const which = fc.nat(20);

const STEPS = fc.oneof(
  step('export', 8, {
    nights: fc.integer({ min: 1, max: 7 }),
    prints: fc.constantFrom(...Array(6).fill('good data'), 'nothing', 'an error page'),
  }),
  step('pause', 5, { days: fc.integer({ min: 5, max: 70 }) }),
  step('compact', 5),
  step('compact and move the bundles', 3),
  step('move a file', 1, { which }),
  step('restore', 1, { which }),
  step('repack', 1),
  step('lose', 1, { which }),
);

export const BUNDLE_STORIES = fc.record({
  job: record(
    {
      name: fc.constantFrom('db-<utcnow>', '<hostname>/db-<utcnow>', '<utcnow:%Y/%m>/db-<utcnow:%d>'),
      extension: fc.constantFrom('.json.gz', '.json', '.rds'),
      keepWithinDays: fc.constantFrom(undefined, 10, 60),
    },
    ['name', 'extension', 'keepWithinDays'],
  ),
  steps: fc.array(STEPS, { minLength: 1, maxLength: 24, size: 'max' }),
});
