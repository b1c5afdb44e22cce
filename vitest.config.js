import { defineConfig } from 'vitest/config';
import { parseCLI } from 'vitest/node';
import { QUICK_FILES } from './test/support/suites.js';

export default defineConfig(({ mode }) => {
  // A file that is asked for by name runs in full, also under `npm test`.
  const isQuick = mode === 'quick' && parseCLI(['vitest', ...process.argv.slice(2)]).filter.length === 0;
  return {
    test: {
      include: isQuick ? QUICK_FILES : ['test/**/*.test.ts'],
      env: { ARCTEE_TEST_SUITE: isQuick ? 'quick' : 'full' },
      // These only end a test that hangs. A busy machine must not reach them.
      testTimeout: 300_000,
      hookTimeout: 300_000,
      maxWorkers: 3,
      maxConcurrency: 3,
      // Its ES modules import a folder, which only a bundler can do.
      server: { deps: { inline: ['clipanion'] } },
      globalSetup: ['test/support/build.js', 'test/support/setup.js'],
      reporters: ['default', './test/support/skip-reporter.js'],
    },
  };
});
