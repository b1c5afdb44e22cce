// This folder starts other programs, connects their input and output, and stops them.
// `startChild`, below, starts a program (spawn.ts), and can stop it with all its descendants (stop-tree.ts). Two files
// build on it: run.ts streams a program's stdout through a real pipe (pipes/), as for the export's command or a
// compressor, and helper.ts runs a command whose stdout is not data, such as an upload or a hook (hook.ts).
// command.ts parses the user's commands, and keeps their arguments out of messages, since they may be secret.
// programs.ts finds programs on the PATH.
import { closeSync, constants, openSync } from 'node:fs';
import { ArcteeError, errorCode } from '../common/errors.js';
import { encodeRaw, hasRawBytes } from '../common/raw-bytes.js';
import { escapeText } from '../common/text.js';
import { onAbort } from '../common/timers.js';
import { readProcLink } from '../system/proc.js';
import { fatalSignalOf, isForkWithoutExec } from './process-table.js';
import { prepareSpawn, type ExitStatus, type Spawn, type SpawnOptions } from './spawn.js';
import { stopTree, type Tree } from './stop-tree.js';

export type Stdio = number | 'inherit' | 'ignore';

export interface ChildOptions {
  stdin: Stdio;
  stdout: Stdio;
  /** With `capture`, the end of the child's stderr is kept in `Exit.stderr`. */
  stderr: Stdio | 'capture';
  /** Added to our own environment; `undefined` removes a variable. */
  env?: Record<string, string | undefined>;
  /** Our descriptors above 2 that the child inherits, under the same numbers. */
  descriptors?: number[];
  /** The descriptor of a pipe that only this child is given. It identifies descendants whose parents have died. */
  pipe?: number;
  /** Detaches the child from the terminal, if any. The child then cannot prompt, and Ctrl-C does not reach it. */
  withoutTerminal?: boolean;
  /** Aborting stops the child: with SIGINT or SIGHUP if arctee got that signal, and otherwise with SIGTERM. */
  signal?: AbortSignal;
}

export interface Exit extends ExitStatus {
  stderr: string;
}

export interface Child {
  /** Never rejects. */
  exited: Promise<Exit>;
  /**
   * Whether the child died before its program began. A child is in our process group for a moment after the fork, so a
   * signal to that group can kill even a child that gets its own session.
   */
  hasDiedBeforeExec: boolean;
  /** Stops the child and its descendants. Safe to call again. */
  stop(): Promise<void>;
  /** Stops listening to `signal`, so that an abort does not kill the processes that a finished child left running. */
  release(): void;
  /**
   * Checks whether a real-time signal is killing the child, because Node reports such a death as exit 0. Call this as
   * soon as the child's stdout closes: the process has not been reaped yet, so /proc still shows the signal.
   */
  checkDeath(): void;
}

const FIRST_REAL_TIME_SIGNAL = 32;
/** In characters. */
const KEPT_STDERR = 2000;
// Node can only pass UTF-8 arguments. Others are passed as octal escapes, which this script turns back into bytes.
const RESTORE_BYTES = 'for word do word=$(printf %bx "$word"); shift; set -- "$@" "${word%x}"; done; exec env "$@"';

let started = 0;

export async function startChild(words: readonly string[], options: ChildOptions): Promise<Child> {
  const spawn = await prepareSpawn();
  const pipe = options.pipe === undefined ? undefined : readProcLink(`/proc/self/fd/${options.pipe}`);
  // Giving the child its own session identifies all its descendants, but takes away /dev/tty, where ssh and gpg prompt.
  // So on a terminal, an environment variable identifies them. Parent pids are not enough: Ctrl-C kills a shell, and so
  // orphans its jobs, before we can list them.
  const keepsTerminal = !options.withoutTerminal && hasTerminal();
  const marker = keepsTerminal ? `ARCTEE_TREE_${process.pid}_${++started}` : undefined;
  const tree: Tree = { pid: 0, running: false, marker, pipe };
  let stopping: Promise<void> | undefined;
  let fatal = 0;
  const checkDeath = (): unknown => (fatal = tree.running ? fatalSignalOf(tree.pid) : 0);
  const exited = run(spawn, words, options, tree).then((exit) =>
    fatal >= FIRST_REAL_TIME_SIGNAL ? { ...exit, status: undefined, signal: `SIG${fatal}` } : exit,
  );
  // Node's spawn returns only when the child has called exec, or has died.
  const hasDiedBeforeExec = tree.running && isForkWithoutExec(tree.pid);
  const stop = (): Promise<void> => {
    stopping ??= tree.pid === 0 ? Promise.resolve() : stopTree(tree, signalFor(options.signal?.reason));
    return stopping;
  };
  return { exited, hasDiedBeforeExec, stop, checkDeath, release: onAbort(options.signal, () => void stop()) };
}

export function succeeded(exit: Exit): boolean {
  return exit.status === 0;
}

/** Describes how a process ended, as words that follow its name: "exited with status 1". */
export function describeExit({ status, signal, startError, stderr }: Exit): string {
  if (startError !== undefined) return `could not be started (${errorCode(startError) ?? 'unknown error'})`;
  const exitStatus = signal === undefined ? `exited with status ${status}` : `was killed by ${signal}`;
  return stderr === '' ? exitStatus : `${exitStatus}: ${escapeText(stderr.split('\n').slice(0, 3).join('; '))}`;
}

/**
 * Chooses the signal that stops a child. Only SIGINT and SIGHUP are passed on, because other signals may not simply end
 * a program: SIGQUIT dumps its core, and SIGUSR1 opens Node's debugger.
 */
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
  const { process: child, ended } = spawn(wrapIfRawBytes(words, options.env), {
    stdio: stdioOf(options),
    env,
    detached,
  });
  tree.pid = child?.pid ?? 0;
  tree.running = child !== undefined;
  child?.once('exit', () => (tree.running = false));
  // We want only the end of stderr, however long it is. execa would collect all of it, or close the pipe at a limit.
  let stderrTail = '';
  child?.stderr?.on('data', (text: Buffer) => (stderrTail = (stderrTail + String(text)).slice(-KEPT_STDERR)));
  const exitStatus = await ended;
  return { ...exitStatus, stderr: stderrTail.trim().replace(/\n\s*/g, '\n') };
}

/** Returns the words to start. If a word or a variable is not UTF-8, they are wrapped in the `RESTORE_BYTES` script. */
function wrapIfRawBytes(words: readonly string[], env: ChildOptions['env'] = {}): readonly string[] {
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
