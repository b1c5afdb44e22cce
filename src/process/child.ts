import { closeSync, constants, openSync } from 'node:fs';
import { ArcteeError, errorCode } from '../common/errors.js';
import { encodeRaw, hasRawBytes } from '../common/raw-bytes.js';
import { escapeText } from '../common/text.js';
import { onAbort } from '../common/timers.js';
import { readProcLink } from '../system/proc.js';
import { fatalSignalOf } from './process-table.js';
import { prepareSpawn, type ExitStatus, type Spawn, type SpawnOptions } from './spawn.js';
import { stopTree, type Tree } from './stop-tree.js';

export type Stdio = number | 'inherit' | 'ignore';

export interface ChildOptions {
  stdin: Stdio;
  stdout: Stdio;
  /** `capture` keeps the end of it for the exit's `stderr`. */
  stderr: Stdio | 'capture';
  /** Added to our own environment; `undefined` removes a variable. */
  env?: Record<string, string | undefined>;
  /** Descriptors of ours, beyond the first three, that it gets under the same numbers. */
  descriptors?: number[];
  /** A pipe by which descendants can be told, even after their parents have died. */
  pipe?: number;
  /** Keeps it away from the terminal, if there is one. It then cannot prompt there, and Ctrl-C does not reach it. */
  withoutTerminal?: boolean;
  /** Stops it. If the reason is that arctee got SIGINT or SIGHUP, it gets the same, and otherwise SIGTERM. */
  signal?: AbortSignal;
}

export interface Exit extends ExitStatus {
  stderr: string;
}

export interface Child {
  /** Never rejects. */
  exited: Promise<Exit>;
  /** Stops it and its descendants. Safe to call again. */
  stop(): Promise<void>;
  /** Leaves what a finished process has started alone from now on. */
  release(): void;
  /**
   * Node reports a death by a real-time signal as exit 0. To be called the moment its stdout closes, when a dying
   * process has not been reaped and Linux still tells.
   */
  checkDeath(): void;
}

const FIRST_REAL_TIME_SIGNAL = 32;
/** In characters. */
const KEPT_STDERR = 2000;
// Node can only pass UTF-8. Other words travel as octal escapes, which this fixed script turns back into bytes.
const RESTORE_BYTES = 'for word do word=$(printf %bx "$word"); shift; set -- "$@" "${word%x}"; done; exec env "$@"';

let started = 0;

export async function startChild(words: readonly string[], options: ChildOptions): Promise<Child> {
  const spawn = await prepareSpawn();
  const pipe = options.pipe === undefined ? undefined : readProcLink(`/proc/self/fd/${options.pipe}`);
  // A session of its own marks every descendant, but takes away /dev/tty, where ssh and gpg prompt.
  // There a variable does it: Ctrl-C kills a shell, and so orphans its jobs, before we can look.
  const keepsTerminal = !options.withoutTerminal && hasTerminal();
  const marker = keepsTerminal ? `ARCTEE_TREE_${process.pid}_${++started}` : undefined;
  const tree: Tree = { pid: 0, running: false, marker, pipe };
  let stopping: Promise<void> | undefined;
  let fatal = 0;
  const checkDeath = (): unknown => (fatal = tree.running ? fatalSignalOf(tree.pid) : 0);
  const exited = run(spawn, words, options, tree).then((exit) =>
    fatal >= FIRST_REAL_TIME_SIGNAL ? { ...exit, status: undefined, signal: `SIG${fatal}` } : exit,
  );
  const stop = (): Promise<void> => {
    stopping ??= tree.pid === 0 ? Promise.resolve() : stopTree(tree, signalFor(options.signal?.reason));
    return stopping;
  };
  return { exited, stop, checkDeath, release: onAbort(options.signal, () => void stop()) };
}

export function succeeded(exit: Exit): boolean {
  return exit.status === 0;
}

/** How a process ended, to follow its name. */
export function describeExit({ status, signal, startError, stderr }: Exit): string {
  if (startError !== undefined) return `could not be started (${errorCode(startError) ?? 'unknown error'})`;
  const exitStatus = signal === undefined ? `exited with status ${status}` : `was killed by ${signal}`;
  return stderr === '' ? exitStatus : `${exitStatus}: ${escapeText(stderr.split('\n').slice(0, 3).join('; '))}`;
}

/** Other signals do not ask a program to end: SIGQUIT dumps its core, and SIGUSR1 opens Node's debugger. */
function signalFor(reason: unknown): string {
  const received = reason instanceof ArcteeError && reason.kind === 'interrupted' ? reason.signal : undefined;
  return received === 'SIGINT' || received === 'SIGHUP' ? received : 'SIGTERM';
}

function stdioOf({ stdin, stdout, stderr, descriptors = [] }: ChildOptions): SpawnOptions['stdio'] {
  const stdio: (Stdio | 'pipe')[] = [stdin, stdout, stderr === 'capture' ? 'pipe' : stderr];
  const highest = Math.max(0, ...descriptors);
  for (let fd = stdio.length; fd <= highest; fd++) stdio.push(descriptors.includes(fd) ? fd : 'ignore');
  return stdio;
}

async function run(spawn: Spawn, words: readonly string[], options: ChildOptions, tree: Tree): Promise<Exit> {
  const env = { ...process.env, ...options.env };
  if (tree.marker !== undefined) env[tree.marker] = '1';
  const detached = tree.marker === undefined;
  const { process: child, ended } = spawn(passable(words, options.env), { stdio: stdioOf(options), env, detached });
  tree.pid = child?.pid ?? 0;
  tree.running = child !== undefined;
  child?.once('exit', () => (tree.running = false));
  // execa would collect all of it, or close the pipe at a limit. Only the end is wanted, however much comes.
  let said = '';
  child?.stderr?.on('data', (text: Buffer) => (said = (said + String(text)).slice(-KEPT_STDERR)));
  const exitStatus = await ended;
  return { ...exitStatus, stderr: said.trim().replace(/\n\s*/g, '\n') };
}

function passable(words: readonly string[], env: ChildOptions['env'] = {}): readonly string[] {
  const all = [...Object.entries(env).flatMap(([name, value]) => (value ? [`${name}=${value}`] : [])), ...words];
  if (!all.some(hasRawBytes)) return words;
  const escaped = all.map((word) => Array.from(encodeRaw(word), (byte) => `\\0${byte.toString(8)}`).join(''));
  return ['/bin/sh', '-c', RESTORE_BYTES, 'sh', ...escaped];
}

export function hasTerminal(): boolean {
  try {
    closeSync(openSync('/dev/tty', constants.O_RDONLY | constants.O_NONBLOCK));
    return true;
  } catch {
    return false;
  }
}
