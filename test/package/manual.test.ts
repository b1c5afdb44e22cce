import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { CATALOG } from '../../src/cli/catalog.js';
import { ExportCommand } from '../../src/cli/export/command.js';
import { optionsOf } from '../../src/cli/line/options.js';
import { buildOutcome } from '../../src/export/outcome.js';
import { FORMATS } from '../../src/formats/table.js';
import { PLACEHOLDER_NAMES } from '../../src/template/placeholders.js';
import { ROOT, test } from '../support/box.js';

const page = (name) => fs.readFileSync(join(ROOT, name), 'utf8');
const PAGES = [
  'README.org',
  'CONTRIBUTING.org',
  ...fs
    .readdirSync(`${ROOT}/docs`)
    .filter((name) => name.endsWith('.org'))
    .map((name) => `docs/${name}`),
];
const flagsOf = (command) => optionsOf(command).flatMap(({ names }) => names);
const firstCells = (text) => text.match(/^\| ~[^|]*/gm).join(' ');
const flagsIn = (text) => text.match(/(?<![\w-])--?[a-z][a-z-]*/g) ?? [];

test('the reference lists exactly the options of an export, and every placeholder', () => {
  const reference = page('docs/reference.org');
  expect(flagsIn(firstCells(reference)).sort()).toEqual(flagsOf(ExportCommand).sort());
  expect(PLACEHOLDER_NAMES.filter((name) => !firstCells(reference).includes(`~${name}~`))).toEqual([]);
});

test.for(CATALOG.verbNames)('the reference lists exactly the options of %s', async (verb) => {
  const row = new RegExp(`^\\| =${verb}\\b[^|]*`, 'm').exec(page('docs/reference.org'))[0];
  const flags = flagsOf(await CATALOG.loadVerb(verb)).filter(
    (flag) => !['-h', '--help', '--verbose', '--quiet'].includes(flag),
  );
  // The row of prune lists all the --keep options as one entry.
  const listed = verb === 'prune' ? flags.map((flag) => flag.replace(/^--keep-.*/, '--keep-')) : flags;
  // A sentence above the table names the verbs that can be scheduled.
  const [schedulable] = /^.* also take .*--schedule and --units.*$/m.exec(page('docs/reference.org'));
  const shared = schedulable.includes(`~${verb}~`) ? ['--schedule', '--units'] : [];
  expect([...flagsIn(row), ...shared].sort()).toEqual([...new Set(listed)].sort());
});

test("the report's page has every field, and the formats page has every extension and level", () => {
  expect(firstCells(page('docs/report.org')).match(/\w+/g).sort()).toEqual(
    Object.keys(buildOutcome({ startedAt: new Date(), finalState: { status: 'skipped' }, warnings: [] }, {})).sort(),
  );
  for (const { name, extensions, tarExtensions = [], levels } of FORMATS) {
    const [, , listed, range] = new RegExp(`^\\| ${name} .*`, 'm').exec(page('docs/formats.org'))[0].split('|');
    expect(listed.match(/\w+/g)).toEqual([...extensions, ...tarExtensions]);
    expect(range.trim()).toBe(levels ? `${levels.min}-${levels.max} (${levels.defaultLevel})` : '');
  }
});

test('every link points to a file that exists, and the README links to every page', () => {
  const linksOf = (name) =>
    [...page(name).matchAll(/\[\[file:([^\]:]+)/g)].map(([, target]) => join(dirname(name), target));
  expect(PAGES.flatMap(linksOf).filter((target) => !fs.existsSync(join(ROOT, target)))).toEqual([]);
  expect(linksOf('README.org')).toEqual(expect.arrayContaining(PAGES.slice(1)));
});

test('every link to a heading finds it', () => {
  const hasHeading = (name, heading) =>
    page(name)
      .split('\n')
      .some((line) => line.replace(/^\*+ /, '*') === `*${heading}`);
  const broken = PAGES.flatMap((name) => {
    const links = [...page(name).matchAll(/\[\[(?:file:([^\]:]+)::)?\*([^\]]+)\]/g)];
    const missing = links.filter(([, file, heading]) => !hasHeading(file ? join(dirname(name), file) : name, heading));
    return missing.map(([link]) => `${name}: ${link}`);
  });
  expect(broken).toEqual([]);
});

test("the man page passes mandoc's lint, and has every verb and option", async ({ box }) => {
  box.needs('mandoc');
  const commands = [ExportCommand, ...(await CATALOG.loadVerbs())];

  expect(await box.out(`mandoc -T lint ${ROOT}/dist/arctee.1`)).toBe('');

  const shown = (await box.out(`mandoc -T ascii ${ROOT}/dist/arctee.1`)).replace(/.\x08/g, ''); // eslint-disable-line no-control-regex
  expect(flagsIn(shown)).toEqual(expect.arrayContaining(commands.flatMap(flagsOf)));
  for (const { usage } of commands) expect(shown).toContain(usage.examples[0][1]);
});

test('the minimum Node version is the same everywhere', () => {
  const texts = [...PAGES, 'bin/arctee.js', 'package.json'].map(page).join('');
  const least = texts.match(/20\.\d+(?= or later|';|")/g);
  expect([least.length > 2, new Set(least).size]).toEqual([true, 1]);
});
