import { defineConfig } from 'vitest/config';
import { parseCLI } from 'vitest/node';
import { QUICK_FILES } from './test/support/suites.js';

export default defineConfig(({ mode }) => {
  // A file that is named on the command line runs in full, even under `npm test`.
  const isQuick = mode === 'quick' && parseCLI(['vitest', ...process.argv.slice(2)]).filter.length === 0;
  return {
    test: {
      include: isQuick ? QUICK_FILES : ['test/**/*.test.ts'],
      env: { ARCTEE_TEST_SUITE: isQuick ? 'quick' : 'full' },
      // These timeouts only stop a test that hangs. They must be long enough for a busy machine.
      testTimeout: 300_000,
      hookTimeout: 300_000,
      maxWorkers: 3,
      maxConcurrency: 3,
      // clipanion's ES modules import a folder, which only a bundler can resolve.
      server: { deps: { inline: ['clipanion'] } },
      globalSetup: ['test/support/build.js', 'test/support/setup.js'],
      reporters: ['default', './test/support/skip-reporter.js'],
    },
  };
});
