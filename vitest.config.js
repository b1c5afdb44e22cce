import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 90_000,
    hookTimeout: 90_000,
    maxWorkers: 3,
    maxConcurrency: 3,
    // Its ES modules import a folder, which only a bundler can do.
    server: { deps: { inline: ['clipanion'] } },
    globalSetup: 'test/support/setup.js',
    reporters: ['default', './test/support/skip-reporter.js'],
  },
});
