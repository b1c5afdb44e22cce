import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These only end a test that hangs. A busy machine must not reach them.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: 3,
    maxConcurrency: 3,
    // Its ES modules import a folder, which only a bundler can do.
    server: { deps: { inline: ['clipanion'] } },
    globalSetup: 'test/support/setup.js',
    reporters: ['default', './test/support/skip-reporter.js'],
  },
});
