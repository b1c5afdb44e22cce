// Builds arctee before the tests, however vitest is started, so that no test sees an old build.
import { execFileSync } from 'node:child_process';

export default function setUp(project) {
  const build = () => void execFileSync(process.execPath, ['build.config.js'], { cwd: project.config.root });
  build();
  project.onTestsRerun(build);
}
