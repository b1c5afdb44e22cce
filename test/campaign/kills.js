import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { STAGINGS } from './installs.js';
import { attempt, Scene, seededBytes, TARGETS, wordsFor } from './scene.js';

const INPUT = seededBytes(1 << 20);

/**
 * Returns trials that send SIGKILL at a random moment. `spans` estimates how long each job runs after its command has
 * started, and the kill comes at a random fraction of that time.
 */
export function killTrials(bin, count, random) {
  const targets = Object.keys(TARGETS);
  const spans = Object.fromEntries(targets.map((target) => [target, 150]));
  return Array.from({ length: count }, (_, index) => {
    const staging = STAGINGS[index % STAGINGS.length];
    const target = targets[Math.floor(index / STAGINGS.length) % targets.length];
    const share = random();
    async function run() {
      const scene = new Scene({ bin, staging, target, input: INPUT });
      const { child, done } = scene.start([], wordsFor(target, 'echo >&2; exec 2>&-; '));
      let timer;
      child.stderr.once('data', () => (timer = setTimeout(() => child.kill('SIGKILL'), share * spans[target])));
      const result = await done;
      clearTimeout(timer);
      // With these factors, the estimate settles where about one run in ten ends before its kill.
      spans[target] *= result.code === 'SIGKILL' ? 1.005 : 0.95;
      while (scene.isBusy()) await sleep(5);
      const { left, broken } = scene.checkFiles(result, { mayLeaveHidden: true });
      broken.push(...(await scene.checkSweep()));
      scene.close();
      return result.code === 'SIGKILL' || broken.length > 0 ? { left, broken } : run();
    }
    return { kind: 'SIGKILL', label: `${staging} ${target}, number ${index}`, run };
  });
}

/**
 * Returns trials that send one catchable signal, at a random time after --before has started. The --after commands must
 * still run.
 */
export function signalTrials(bin, count, random) {
  const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGQUIT'];
  let span = 300;
  return Array.from({ length: count }, (_, index) => {
    const staging = STAGINGS[index % STAGINGS.length];
    const signal = SIGNALS[index % SIGNALS.length];
    const share = random();
    async function run() {
      const scene = new Scene({ bin, staging, target: 'script', input: INPUT });
      const { child, done } = scene.start([], ['--before', "sh -c 'echo >&2'", ...wordsFor('script')]);
      let timer;
      // Send the signal to the whole process group, as a terminal does.
      const send = () => attempt(() => process.kill(-child.pid, signal));
      child.stderr.once('data', () => (timer = setTimeout(send, share * span)));
      const { code } = await done;
      clearTimeout(timer);
      span *= code === 0 ? 0.98 : 1.01;
      const broken = scene.files().has('log') ? scene.checkAfterCommands(code) : ['no --after has run'];
      const left = [...scene.files().keys()].some((path) => /^out\/(?!2020)\d{4}\/\w+\.gz\.age$/.test(path))
        ? 'new'
        : 'old';
      if (code === 0 && left !== 'new') broken.push('exit 0 without the new file');
      scene.close();
      return { left, broken };
    }
    return { kind: 'one signal', label: `${staging} ${signal}, number ${index}`, run };
  });
}

/**
 * Returns trials that start many runs at once. With a timestamp in the name, each run must get its own file. With a
 * fixed name, one complete file must remain.
 */
export function crowdTrials(bin, count) {
  const NO_LINKS = [
    'strace',
    '-f',
    '-qq',
    '-o',
    '/dev/null',
    '--seccomp-bpf',
    '-e',
    'trace=?link,linkat,renameat2',
    '-e',
    'inject=?link,linkat,renameat2:error=EPERM',
  ];
  const crowds = [
    ...STAGINGS.flatMap((staging) => [
      { staging, name: '<utcnow>' },
      { staging, name: 'fixed' },
    ]),
    ...['hidden', 'fallback'].map((staging) => ({ staging, name: '<utcnow>', wrapper: NO_LINKS })),
  ];
  return crowds.map(({ staging, name, wrapper }) => ({
    kind: `${count} concurrent runs`,
    label: `${staging} ${name}${wrapper ? ' without links' : ''}`,
    alone: true,
    async run() {
      const scene = new Scene({ bin, staging, input: '' });
      fs.mkdirSync(`${scene.dir}/crowd`);
      const wanted = Array.from({ length: count }, (_, index) => `${index}\n`.repeat(9999));
      const start = (index) =>
        scene.start(wrapper, [`crowd/${name}`, '--', 'sh', '-c', `yes ${index} | head -9999`]).done;
      const results = await Promise.all(wanted.map((_, index) => start(index)));
      const found = [...scene.files()].filter(([path]) => path.startsWith('crowd/'));
      scene.close();
      const broken = results.filter(({ code }) => code !== 0).map(({ stderr }) => `a run failed: ${stderr}`);
      const whole = new Set(found.map(([, bytes]) => String(bytes)).filter((text) => wanted.includes(text)));
      const expected = name === 'fixed' ? 1 : count;
      if (whole.size !== expected || found.length !== expected)
        broken.push(`${whole.size} whole of ${found.length} files`);
      return { left: 'new', broken };
    },
  }));
}
