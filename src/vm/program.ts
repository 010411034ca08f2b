// A run: one program or several, and every process that they start. It has all of main memory, so a machine makes one
// at a time.

import { assert } from "../hal/assert.ts";
import type { Terminal } from "../hal/console.ts";
import { FsError } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import { wordsOf } from "./arguments.ts";
import type { SyscallNumbers } from "./numbering.ts";
import type { Ending } from "./process.ts";
import { ProcessTable, type ProgramHost } from "./process-table.ts";
import { SyscallHeader } from "./syscall-header.ts";
import { Dispatcher } from "./system-calls.ts";
import type { SystemCallHandler } from "./user-thread.ts";

/** How a program's first process ended. */
export type ProgramResult = Ending;

export interface RunOptions {
  /** What the program gets in `argv`, after its own path. */
  readonly args?: readonly string[] | undefined;
  /** A course's own header, or only its numbers, for every process of the run. */
  readonly syscalls?: SyscallHeader | SyscallNumbers | undefined;
  /** Ends every process. Abort it from a thread, or between two calls of `Scheduler.runUntil`. */
  readonly signal?: AbortSignal | undefined;
}

/** Runs a NOFF file until it and every process it started have ended. Throws an FsError if it cannot be loaded. */
export function* runProgram(
  host: ProgramHost,
  path: string,
  terminal: Terminal,
  options: RunOptions = {},
): Op<ProgramResult> {
  const [result] = yield* runPrograms(host, [path], terminal, options);
  assert(result, "there is a result for each program");
  if (result instanceof FsError) throw result;
  return result;
}

/** Runs NOFF files side by side. Returns for each how it ended, or why it could not be loaded. */
export function* runPrograms(
  host: ProgramHost,
  paths: readonly string[],
  terminal: Terminal,
  { args = [], syscalls, signal }: RunOptions,
): Op<(ProgramResult | FsError)[]> {
  const course = syscalls && !(syscalls instanceof SyscallHeader) ? new SyscallHeader(syscalls) : syscalls;
  const dispatcher = new Dispatcher(course);
  const onSystemCall: SystemCallHandler = (thread) => dispatcher.dispatch(table, thread);
  const table: ProcessTable = new ProcessTable(host, terminal, onSystemCall, course?.startAddress ?? 0);
  const interrupt = (): void => table.endAll({ kind: "interrupted" });
  if (signal?.aborted) interrupt();
  signal?.addEventListener("abort", interrupt);
  try {
    const started: { ending: Ending | FsError | undefined }[] = [];
    for (const path of paths) {
      try {
        started.push(yield* table.start(path, wordsOf([path, ...args])));
      } catch (error) {
        if (!(error instanceof FsError)) throw error;
        started.push({ ending: error.about(path) });
      }
    }
    yield* table.waitForAll();
    return started.map(({ ending }) => {
      assert(ending, "every process has ended");
      return ending;
    });
  } finally {
    signal?.removeEventListener("abort", interrupt);
  }
}
