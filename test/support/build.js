// Runs before the tests, however vitest is started, so that none of them sees an old build.
import { execFileSync } from 'node:child_process';

export default function setUp(project) {
  const build = () => void execFileSync(process.execPath, ['build.config.js'], { cwd: project.config.root });
  build();
  project.onTestsRerun(build);
}
