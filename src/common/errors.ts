// This folder has the small tools that all the other folders use. It imports from none of them.
// This file defines `ArcteeError`, the type of every expected failure, and helpers for `.catch()`. bugs.ts handles
// unexpected errors. bytes.ts defines `Bytes`, the stream type used everywhere, and byte-reader.ts and tee.ts build on
// it. timers.ts, scope.ts and stall.ts cancel work or limit its time. text.ts makes text safe for messages,
// raw-bytes.ts carries names that are not UTF-8, and units.ts parses and formats sizes and durations.
import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import { describeBug } from './bugs.js';
import { quote } from './text.js';

/** The category of an `ArcteeError`. Test this in your code, rather than the message, which is written for people. */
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

/** An edit that would correct the user's command line. */
export type Fix = { replace: string; with: string } | { add: string[] };

export interface ErrorDetails {
  /** A suggestion of what to do next, written for people. */
  hint?: string;
  fix?: Fix;
  /** True if another try would fail in the same way. */
  isFinal?: boolean;
  /**
   * Set if the run gave up on a folder that does not answer. With `publishing`, it is unknown whether the new export is
   * in place.
   */
  stalledWhile?: 'working' | 'publishing';
  status?: number;
  signal?: string;
  cause?: unknown;
}

/** The error for every failure that arctee expects. Its message and hint never contain the command's arguments. */
export class ArcteeError extends Error {
  override readonly name = 'ArcteeError';
  readonly kind: ErrorKind;
  /** A suggestion of what to do next, written for people. */
  readonly hint?: string;
  /** The exit status of the process that failed. */
  readonly status?: number;
  /** The name of the signal that ended the command or interrupted arctee, such as `SIGTERM`. */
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

/**
 * Turns a failed system call into the error "cannot `action`: reason". An ArcteeError is returned unchanged, since it
 * describes the cause more precisely.
 */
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

/** For `.catch()`: ignores any error, as for a clean-up whose failure does not matter. */
export function ignore(): undefined {
  return undefined;
}

/** Returns the result of `call`, or undefined if it throws. */
export function attempt<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}

/** Returns true if the promise resolves, and false if it rejects. */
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

/** Returns the reason for an error in words, without the system call and path that Node puts in its messages. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno, code } = error as NodeJS.ErrnoException;
  const known = getSystemErrorMap().get(errno ?? 0);
  if (known !== undefined && known[0] === code) return `${known[1]} (${code})`;
  const name = errorCode(error);
  return name === code ? error.message : `system error ${name}`;
}

/**
 * Returns the ArcteeError to report for a caught error. If `signal` has aborted, that is the reason for the abort,
 * since any later failure is only a consequence.
 */
export function firstCause(error: unknown, signal?: AbortSignal): ArcteeError {
  // The error for a stall already includes the original cause.
  const isStall = error instanceof ArcteeError && error.stalledWhile !== undefined;
  if (isStall || !signal?.aborted) return isExpected(error) ? systemError('go on', error) : bugError(error);
  if (signal.reason instanceof ArcteeError) return signal.reason;
  return new ArcteeError('interrupted', 'stopped by the caller', { signal: 'SIGTERM', cause: signal.reason });
}

/** Whether the error is an ArcteeError or comes from a system call. Any other error is a bug. */
function isExpected(error: unknown): boolean {
  return error instanceof ArcteeError || /^(E[A-Z0-9]+|UNKNOWN)$/.test(errorCode(error) ?? '');
}

/** Makes sure that the message names the file, as "cannot `action` FILE: ...". */
export function aboutFile(error: ArcteeError, action: string, path: string): ArcteeError {
  if (error.kind === 'interrupted' || error.message.includes(quote(path))) return error;
  return new ArcteeError(error.kind, `cannot ${action} ${quote(path)}: ${error.message}`, error);
}
