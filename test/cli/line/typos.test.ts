// Lines that were saved on Windows, pasted from a web page, or cut by cron.
import { describe, expect } from 'vitest';
import { test } from '../../support/box.js';

const CR = String.raw`$'\r'`;

describe.concurrent('a failing command line gets the real cause once, and no misleading hint', () => {
  test.for([
    [`out/f -- date${CR}`, 127, 'Windows line endings'],
    [`out/f --stdin${CR}`, 2, 'Windows line endings'],
    [`out/f -- date -u${CR}`, 1, 'Windows line endings'],
    [`status out -q${CR}`, 2, 'Windows line endings'],
    [`status out${CR}`, 1, 'Windows line endings'],
    [`cat out/f${CR}`, 1, 'Windows line endings'],
    ['out/f –r 3 -- echo', 127, 'typographic dash, probably copied from a web page. Type it again, as -r.'],
    ['–r3 out/f -- echo', 127, 'as -r3.'],
    ['out/f —lock -- echo', 127, 'as --lock.'],
    ['out/f --lock ––timeout=SECRET -- echo', 127, 'as --timeout.'],
    ['out/f — echo', 127, 'as --.'],
    ['status out –q', 1, 'as -q'],
    ['out/f --timeout 10 min -- echo', 127, 'Write --timeout 10min.'],
    ['--min-size 5 MB out/f -- echo', 127, 'Write --min-size 5MB.'],
    ['status out --max-age 2 days', 1, 'Write --max-age 2days'],
    ['out/f --report my report.json -- echo', 127, 'comes before the --'],
    ['out/f -r 3 --max-shrink 50', 2, 'cron ends the line at %'],
    ['out/f --max-shrink=50', 2, 'cron ends the line at %'],
    ["restore 'out/<utcnow>.gz'", 127, 'arctee cat TEMPLATE prints the newest export, and arctee extract'],
    ['restore', 2, 'arctee extract'],
    ['‘out/{utcnow}.gz’ -- echo', 125, "Try: arctee 'out/{utcnow}.gz' ..."],
    ["'missing/f.gz ' -- echo", 125, 'Try: arctee missing/f.gz ...'],
  ])('%s', async ([words, code, advice], { box }) => {
    const said = await box.err(`arctee ${words}`, code);
    expect(said.split(advice), said).toHaveLength(2);
    expect(said).not.toMatch(/set PATH|--mkdir|SECRET/);
  });
});

describe.concurrent('a command line that works despite a typo gets a warning, also in its report', () => {
  test.for([
    [`out/f -- echo a${CR}`, 'Windows line endings'],
    ['“out/f” --mkdir -- echo', 'Try: arctee out/f ...'],
    ["'out/f.gz ' -- echo", 'Try: arctee out/f.gz ...'],
    ['–q -- echo', 'typographic dash'],
    ['out/f --every 1M -- echo', 'write 1mo for months, or 1min for minutes'],
  ])('%s', async ([words, advice], { box }) => {
    const said = await box.err(`arctee --report r ${words}`);
    expect(said.split(advice), said).toHaveLength(2);
    expect(JSON.parse(box.read('r'))).toMatchObject({ status: 'written', warnings: [expect.stringContaining(advice)] });
  });
});

test.concurrent.for([
  'out/f -- echo –r — a',
  'out/f echo –r',
  'out/f --every 1m -- echo',
  'out/James’ -- echo',
  'restore echo',
  '–notes -- echo',
])('%s gets no warning', async (words, { box }) => {
  expect(await box.err(`arctee ${words}`)).toBe('');
});

test('a missing program in a command with no -- before it still gets the hint about PATH', async ({ box }) => {
  expect(await box.err('arctee out/f no-such-git log -- file', 127)).toContain('set PATH');
});
