import { assert } from "../hal/assert.ts";
import type { Terminal } from "../hal/console.ts";
import type { Op } from "../threads/thread.ts";
import type { SyscallNumbers } from "./numbering.ts";
import type { Ending } from "./process.ts";
import { ProcessTable, type ProgramHost } from "./process-table.ts";

/** How the first process ended. */
export type ProgramResult = Ending;

export interface RunOptions {
  /** What the program gets in `argv`, after its own path. */
  readonly args?: readonly string[] | undefined;
  /** A course's own numbers, for every process of the run. */
  readonly syscalls?: SyscallNumbers | undefined;
  /** Ends every process. Abort it from a thread, or between two calls of `Scheduler.runUntil`. */
  readonly signal?: AbortSignal | undefined;
  /** Why the programs may not change files, if they may not. They can still swap. */
  readonly refusal?: string | undefined;
}

/**
 * Runs a NOFF file until it and every process it started have ended. Throws an FsError if the file cannot be loaded.
 * The run has all of main memory, so a machine makes one at a time.
 */
export function* runProgram(
  host: ProgramHost,
  path: string,
  terminal: Terminal,
  { signal, refusal }: RunOptions = {},
): Op<ProgramResult> {
  const table = new ProcessTable(host, terminal, refusal);
  const interrupt = (): void => table.endAll({ kind: "interrupted" });
  if (signal?.aborted) interrupt();
  signal?.addEventListener("abort", interrupt);
  try {
    const first = yield* table.start(path);
    yield* table.waitForAll();
    assert(first.ending, "the first process has ended with the others");
    return first.ending;
  } finally {
    signal?.removeEventListener("abort", interrupt);
  }
}
