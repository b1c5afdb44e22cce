import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import { describeBug } from './bugs.js';
import { quote } from './text.js';

/** What went wrong, for programs to branch on. */
export type ErrorKind =
  | 'usage'
  | 'command'
  | 'not-found'
  | 'not-executable'
  | 'rejected'
  | 'timeout'
  | 'exists'
  | 'locked'
  | 'interrupted'
  | 'system'
  | 'damaged'
  | 'refused'
  | 'upload'
  | 'after';

/** An edit that would mend the user's command line. */
export type Fix = { replace: string; with: string } | { add: string[] };

export interface ErrorDetails {
  hint?: string;
  fix?: Fix;
  /** Another try would end in the same way. */
  isFinal?: boolean;
  /** The run has left a folder that does not answer. If it was publishing, nobody knows how far it got. */
  stalledWhile?: 'working' | 'publishing';
  status?: number;
  signal?: string;
  cause?: unknown;
}

/** Every failure that arctee expects. Its texts never hold the command's arguments. */
export class ArcteeError extends Error {
  override readonly name = 'ArcteeError';
  readonly kind: ErrorKind;
  /** The next step, for a person. */
  readonly hint?: string;
  /** The exit status of the process that failed. */
  readonly status?: number;
  /** The signal that ended the command, or arctee. */
  readonly signal?: string;
  /** @internal */
  readonly fix?: Fix;
  /** @internal */
  readonly isFinal?: boolean;
  /** @internal */
  readonly stalledWhile?: ErrorDetails['stalledWhile'];

  constructor(kind: ErrorKind, message: string, details: ErrorDetails = {}) {
    super(message, { cause: details.cause });
    this.kind = kind;
    this.hint = details.hint;
    this.status = details.status;
    this.signal = details.signal;
    this.fix = details.fix;
    this.isFinal = details.isFinal;
    this.stalledWhile = details.stalledWhile;
  }
}

const HINTS: Record<string, string> = {
  ENOSPC: 'Free some space on that disk, or write to another one.',
  EDQUOT: 'Free some of your disk quota, or write to another disk.',
  EACCES: 'Check its owner and mode, or run as a user who has access.',
  EPERM: 'Check its owner and attributes, or run as a user who has access.',
  EROFS: 'Remount the disk read-write, or write to another one.',
  EIO: 'The disk or its connection may be failing: see the kernel log.',
  ENOENT: 'Check the spelling, and that the disk is mounted.',
  ENAMETOOLONG: 'Choose a shorter name.',
  EFBIG: 'The file system or `ulimit -f` limits the size of a file.',
};

const READ_ONLY_UNDER_SYSTEMD =
  'If the systemd unit has ProtectSystem= or ProtectHome=, add the folder to its ReadWritePaths=. Otherwise the disk itself is read-only.';

export function usageError(message: string, hint?: string, fix?: Fix): ArcteeError {
  return new ArcteeError('usage', message, { hint, fix });
}

/** Words a failed system call as "cannot `action`: why". An ArcteeError passes through, being nearer the cause. */
export function systemError(action: string, cause: unknown): ArcteeError {
  if (cause instanceof ArcteeError) return cause;
  const isMistakeInCode = (cause instanceof TypeError || cause instanceof ReferenceError) && !('code' in cause);
  if (isMistakeInCode) return bugError(cause);
  const hint = hintFor(errorCode(cause) ?? '');
  return new ArcteeError('system', `cannot ${action}: ${reasonOf(cause)}`, { hint, cause });
}

function hintFor(code: string): string | undefined {
  const isUnderSystemd = process.env.INVOCATION_ID !== undefined;
  return code === 'EROFS' && isUnderSystemd ? READ_ONLY_UNDER_SYSTEMD : HINTS[code];
}

function bugError(cause: unknown): ArcteeError {
  return new ArcteeError('system', `this is a bug in arctee: ${describeBug(cause)}`, {
    hint: 'Please report it. Run the same line with ARCTEE_DEBUG=1 set, and include the stack that it prints.',
    cause,
  });
}

/** For `.catch()`: rethrows as a system error. */
export function cannot(action: string): (cause: unknown) => never {
  return (cause) => {
    throw systemError(action, cause);
  };
}

/** For `.catch()`: turns the listed error codes into `undefined`. */
export function tolerate(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (codes.includes(errorCode(error) ?? '')) return undefined;
    throw error;
  };
}

/** For `.catch()` on clean-up whose failure changes nothing. */
export function ignore(): undefined {
  return undefined;
}

/** For a call whose failure only means that there is no answer. */
export function attempt<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}

/** For an optional call, where all that matters is whether it has worked. */
export async function succeeds(call: Promise<unknown>): Promise<boolean> {
  try {
    await call;
    return true;
  } catch {
    return false;
  }
}

export function errorCode(error: unknown): string | undefined {
  const { code, errno } = (error ?? {}) as NodeJS.ErrnoException;
  if (errno === undefined || !/^unknown/i.test(code ?? '')) return code;
  // Node's own errors have no name for a few numbers, EDQUOT and ESTALE among them.
  return Object.entries(constants.errno).find(([, number]) => number === -errno)?.[0] ?? code;
}

/** Whether a disk, or the user's quota on it, was full. */
export function isDiskFull({ cause }: ArcteeError): boolean {
  return ['ENOSPC', 'EDQUOT'].includes(errorCode(cause) ?? '');
}

/** The cause in words, without the system call and path that Node puts in its messages. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno, code } = error as NodeJS.ErrnoException;
  const known = getSystemErrorMap().get(errno ?? 0);
  if (known !== undefined && known[0] === code) return `${known[1]} (${code})`;
  const name = errorCode(error);
  return name === code ? error.message : `system error ${name}`;
}

/** An aborted signal is the first cause of whatever fails after it. */
export function firstCause(error: unknown, signal?: AbortSignal): ArcteeError {
  // The error of a stall has its first cause in it.
  const isStall = error instanceof ArcteeError && error.stalledWhile !== undefined;
  if (isStall || !signal?.aborted) return isExpected(error) ? systemError('go on', error) : bugError(error);
  if (signal.reason instanceof ArcteeError) return signal.reason;
  return new ArcteeError('interrupted', 'stopped by the caller', { signal: 'SIGTERM', cause: signal.reason });
}

/** Any system call may fail. */
function isExpected(error: unknown): boolean {
  return error instanceof ArcteeError || /^(E[A-Z0-9]+|UNKNOWN)$/.test(errorCode(error) ?? '');
}

/** Makes sure that the message names the file, as "cannot `action` FILE: ...". */
export function aboutFile(error: ArcteeError, action: string, path: string): ArcteeError {
  if (error.kind === 'interrupted' || error.message.includes(quote(path))) return error;
  return new ArcteeError(error.kind, `cannot ${action} ${quote(path)}: ${error.message}`, error);
}
