// `run` and `-x`. The machine runs in slices, and between them the host shows output, takes input and sees Ctrl-C.

import type { Kernel } from "../../kernel/kernel.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import { Deadlock } from "../../threads/thread.ts";
import { type ProgramResult, runProgram } from "../../vm/program.ts";
import { type Context, defineCommand } from "../command.ts";
import { EXIT, type ExitCode } from "../errors.ts";
import { HostTerminal } from "../io/program-terminal.ts";

const SLICE_TICKS = 200_000;

export const run = defineCommand({
  usage: "run <path>",
  summary: "Run a NOFF program from the disk",
  examples: ["run matmult", "run sort --stats"],
  run: runUserProgram,
});

/** A program that exits has run successfully, whatever its status: a status is a 32-bit result, not a verdict. */
export async function runUserProgram(context: Context, path: string): Promise<ExitCode> {
  const { session, output } = context;
  const kernel = session.mount("write");
  const ctrlC = new AbortController();
  const refusal = allowSwapOnCopy(kernel);
  const stopListening = context.events.onInterrupt(() => ctrlC.abort());
  try {
    const result = await runInSlices(context, kernel, path, ctrlC.signal, refusal);
    if (ctrlC.signal.aborted) {
      output.error(`${path}: interrupted`);
      return EXIT.interrupted;
    }
    if (result.kind === "exited") output.note(`Exit status: ${result.status}`);
    return result.kind === "killed" ? EXIT.failed : EXIT.done;
  } finally {
    stopListening();
    kernel.volume.gate.refusal ??= refusal;
  }
}

/**
 * The copy in memory of a classic or read-only disk refuses changes, which would be lost. Swap is meant to be lost, so
 * the refusal is lifted, and returned for the system calls to enforce.
 */
function allowSwapOnCopy(kernel: Kernel): string | undefined {
  const { gate, journal, layout } = kernel.volume;
  if (gate.refusal === undefined) return undefined;
  const isFreeMapSound = layout.log || kernel.run(journal.recover());
  if (!isFreeMapSound) return undefined;
  const { refusal } = gate;
  gate.refusal = undefined;
  return refusal;
}

async function runInSlices(
  { stdin, output, events }: Context,
  kernel: Kernel,
  path: string,
  ctrlC: AbortSignal,
  refusal: string | undefined,
): Promise<ProgramResult> {
  const { scheduler } = kernel;
  const terminal = new HostTerminal(stdin, output);
  const outputLost = new AbortController();
  const signal = AbortSignal.any([ctrlC, outputLost.signal]);
  const stopped = new Promise((resolve) => signal.addEventListener("abort", resolve));
  const main = scheduler.spawn("main", runProgram(kernel, path, terminal, { signal, refusal }));
  try {
    for (let state = runSlice(scheduler, terminal); state !== "finished"; state = runSlice(scheduler, terminal)) {
      try {
        terminal.flush();
      } catch (error) {
        outputLost.abort();
        scheduler.runUntil(Number.POSITIVE_INFINITY);
        throw error;
      }
      if (output.stdout.isClosed && !signal.aborted) outputLost.abort();
      await (state === "busy" ? events.nextTurn() : Promise.race([terminal.awaitedInput, stopped]));
    }
  } finally {
    terminal.close();
    terminal.flush();
  }
  return scheduler.resultOf(main);
}

/** The clock stands still while only input can wake a thread, so a slow typist costs no ticks. */
function runSlice(scheduler: Scheduler, terminal: HostTerminal): "busy" | "waiting for input" | "finished" {
  try {
    return scheduler.runUntil(scheduler.interrupts.now + SLICE_TICKS) ? "finished" : "busy";
  } catch (error) {
    if (error instanceof Deadlock && terminal.awaitedInput) return "waiting for input";
    throw error;
  }
}
