import fs from 'node:fs';
import { expect } from 'vitest';
import { ROOT, test } from '../support/box.js';
import { copyCheckout } from '../support/checkout.js';

const HEADLINE = "prefix/bin/arctee 'out/<utcnow>.json.zst' -r 3 -v -- echo '{}'; zstd -dc out/*";
const COPY = copyCheckout('repo');
const INSTALL = 'npm install -g --prefix prefix --prefer-offline';

test(
  'installed from npm pack without scripts, arctee exports with koffi and libzstd, and TypeScript can use the library',
  { timeout: 300_000 },
  async ({ box }) => {
    box.needs('git', 'npm', 'zstd', 'man');
    box.useSystemPath();
    await box.sh(
      `${COPY}; ln -s ${ROOT}/node_modules repo; npm pack ./repo; rm -r repo; ${INSTALL} --ignore-scripts ./arctee-*.tgz`,
    );
    expect(await box.sh(HEADLINE)).toMatchObject({
      stdout: '{}\n',
      stderr: expect.stringMatching(/^arctee: try 1 .*engine libzstd,/),
    });
    expect(await box.out('PATH=$PWD/prefix/bin:$PATH man arctee')).toContain('--keep-daily');
    fs.copyFileSync(`${ROOT}/examples/library.js`, box.path('prefix/lib/library.mjs'));
    expect(await box.out('node prefix/lib/library.mjs out')).toMatch(/^out\/system-\w+\.txt\.gz holds: \w+/);
    box.write(
      'prefix/lib/use.mts',
      `import { runExport, type ExportReport } from 'arctee';
    export const tries: ExportReport['tries'] = (await runExport({ path: 'f', command: ['true'] })).tries;
    // @ts-expect-error: there is no such option
    await runExport({ path: 'f', keepDialy: 1 });`,
    );
    await box.sh(
      `${ROOT}/node_modules/.bin/tsc --noEmit --strict --module nodenext --types node --typeRoots ${ROOT}/node_modules/@types prefix/lib/use.mts`,
    );
  },
);

test('installed from a git URL, arctee builds itself and makes an export', { timeout: 300_000 }, async ({ box }) => {
  box.needs('git', 'npm', 'zstd');
  box.useSystemPath();
  // Leave out the native packages, because npm would compile the zstd addon twice.
  await box.sh(`${COPY}; cd repo; npm pkg delete optionalDependencies; git init -q; git add .; git -c user.name=t -c user.email=t@example.org commit -qm t
    cd ..; ${INSTALL} --install-links git+file://$PWD/repo; rm -rf repo`);
  expect(await box.out(HEADLINE)).toBe('{}\n');
});
