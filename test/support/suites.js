// `npm test` runs the quick suite, and `npm run test:all` runs every test file.

/** The quick suite. On 2 cores it must stay well under two minutes. */
export const QUICK_FILES = [
  // Every verb and option once, and the command line itself.
  'cli/{tour,arguments,bugs,line/*}',
  // Making an export.
  'export/{library,unattended,after/hooks}',
  'storage/{publish,sums}',
  'retention/last-good',
  // The other verbs.
  'reading/point-in-time',
  'status/{health,states}',
  // Bundles that an earlier release wrote.
  'compatibility/bundles',
  // Pure functions, and the manual.
  'common/*',
  'compact/window',
  'formats/json-scanner',
  'template/template',
  'package/manual',
  'campaign/mutants',
].map((name) => `test/${name}.test.ts`);
