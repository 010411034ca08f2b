// What can go wrong, and the line and the exit code that each kind gets.

import { PowerFailure } from "../hal/disk.ts";
import { ImageError } from "../hal/image.ts";
import { PolicyError } from "../kernel/policy-guard.ts";
import { FsError } from "../storage/errors.ts";
import { Deadlock } from "../threads/thread.ts";

export const EXIT = { done: 0, failed: 1, badUsage: 2, powerFailure: 3, interrupted: 130 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** The command line makes no sense, so nothing was tried. */
export class UsageError extends Error {}

/** An operation failed. The message names the path, the cause and any remedy. */
export class Failure extends Error {}

/** The machine is still sound after such an error, so work can go on. */
export function isRecoverable(error: unknown): boolean {
  if (error instanceof AggregateError) return error.errors.every(isRecoverable);
  return [FsError, Failure, UsageError, PolicyError].some((kind) => error instanceof kind);
}

/** As in UNIX, one path that fails does not stop the others. All the errors are thrown together at the end. */
export function tryEach<T>(items: readonly T[], step: (item: T) => void): void {
  const errors: unknown[] = [];
  for (const item of items) {
    try {
      step(item);
    } catch (error) {
      if (!isRecoverable(error)) throw error;
      errors.push(error);
    }
  }
  if (errors.length > 0) throw new AggregateError(errors);
}

export function exitCodeOf(error: unknown): ExitCode {
  if (error instanceof PowerFailure) return EXIT.powerFailure;
  return error instanceof UsageError ? EXIT.badUsage : EXIT.failed;
}

/** A line for each failure. One that names no file is about the disk as a whole. */
export function messagesOf(error: unknown, diskPath: string): string[] {
  if (error instanceof AggregateError) return error.errors.flatMap((each) => messagesOf(each, diskPath));
  const namesNoFile = error instanceof FsError && error.path === undefined;
  if (namesNoFile || error instanceof ImageError || error instanceof PowerFailure) {
    return [`${diskPath}: ${error.message}`];
  }
  // An empty path would not show. An error with an errno is a refusal by the host, and no bug.
  if (error instanceof Error && (isRecoverable(error) || "errno" in error)) return [error.message.replace(/^:/, '"":')];
  if (error instanceof Deadlock) return error.message.split("\n");
  return [`internal error: ${error}`];
}
