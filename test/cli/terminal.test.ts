import { expect } from 'vitest';
import { test } from '../support/box.js';
import { openTerminal } from '../support/terminal.js';

test('the command can prompt on /dev/tty, and a summary then replaces the progress line', async ({ box }) => {
  const terminal = await openTerminal(box);
  box.write('ask', 'seq 1000; printf "Password: " >/dev/tty; read word </dev/tty; echo "$word"', 0o755);
  await terminal.type('arctee out/f -- ./ask');
  await terminal.see(/^Password:\n[^]*3\.8 KiB in, 3\.8 KiB out, .*\/s, .*try 1 of 1/m);
  await terminal.type('sesame');
  const screen = await terminal.see(/^Password: sesame\narctee: wrote 'out\/f' \(3\.8 KiB in/m);
  expect(screen).not.toContain('try 1 of 1');
  expect(box.read('out/f')).toMatch(/1000\nsesame\n$/);
});

test.for([
  ['Ctrl-C', '', 130],
  ['a timeout', '--timeout 2s', 124],
])('on a terminal, %s stops children, and orphans that hold the pipe', async ([, option, code], { box }) => {
  const terminal = await openTerminal(box);
  box.write('job', '(sleep 60 & echo $! >orphan); sleep 60 >/dev/null & echo $! >child; wait', 0o755);
  await terminal.type(`sleep 60 & echo $! >bystander; arctee out/f -r 1 ${option} -- ./job; echo "code=$?"`);
  await box.waitFor('child');
  if (!option) await terminal.press('C-c');
  await terminal.see(new RegExp(`code=${code}`));
  expect([box.alive('orphan'), box.alive('child'), box.alive('bystander'), box.ls()]).toEqual([false, false, true, []]);
});

test('NO_COLOR turns colour off, and names are escaped', async ({ box }) => {
  box.needs('script');
  box.write('job', "arctee $'out/a\\e[31m' --print-path -- echo; arctee history $'out/a\\e[31m'", 0o755);
  const run = (variables) => box.out(`${variables} TERM=xterm script -qec 'bash job' /dev/null`);
  expect(await run('NO_COLOR=')).toContain('\x1b[32marctee:');
  const plain = await run('NO_COLOR=1');
  expect(plain.split('out/a\\x1b[31m').length).toBe(4);
  expect(plain.replaceAll('\x1b[K', '')).not.toContain('\x1b');
});

test.for([
  ['bash', 'source <(arctee --completion bash)'],
  ['zsh', 'exec zsh -fc \'PS1="% " exec zsh -f\''],
])('%s completes verbs, options and values', async ([shell, setUp], { box }) => {
  box.needs(shell);
  const terminal = await openTerminal(box);
  await terminal.type(setUp);
  if (shell === 'zsh') await terminal.type('autoload -U compinit; compinit -uD; source <(arctee --completion zsh)');
  await terminal.type('echo ready$((1+1))');
  await terminal.see(/ready2/);
  const cases = {
    'arctee hist': 'ory',
    'arctee out/f --skip': '-unchanged',
    'arctee verify --max': '-age',
    'arctee f -c bro': 'tli',
    'arctee extract --to ou': 't/',
    'arctee f -- arcte': 'e',
  };
  for (const [typed, rest] of Object.entries(cases)) {
    await terminal.type(typed, 'Tab');
    await terminal.see(new RegExp(typed + rest));
    await terminal.press('C-u');
  }
});

test.for([
  ['arctee hist', 'history'],
  ['arctee out/f --skip', '--skip-unchanged'],
  ['arctee verify --max', '--max-age'],
  ['arctee f -c bro', 'brotli'],
  ['arctee extract --to ou', 'out/'],
  ['arctee f -- arcte', 'arctee'],
  ['arctee f -- cat ou', 'out/'],
])('fish completes %s', async ([typed, word], { box }) => {
  box.needs('fish');
  const offered = await box.out(
    `HOME=$PWD/.. fish --no-config -c 'arctee --completion fish | source; complete -C "${typed}"'`,
  );
  expect(offered.replace(/\t.*/g, '')).toBe(`${word}\n`);
});
