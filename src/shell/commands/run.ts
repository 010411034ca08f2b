// `run`, `-x` and `-e`. The machine runs in slices, and between them the host shows output, takes input and sees Ctrl-C.

import type { SlicedRun } from "../../kernel/sliced-run.ts";
import { FsError } from "../../storage/errors.ts";
import { type RunOptions, runPrograms } from "../../vm/program.ts";
import { parseSyscallHeader, type SyscallHeader } from "../../vm/syscall-header.ts";
import { type Context, defineCommand } from "../command.ts";
import { EXIT, type ExitCode, Failure } from "../errors.ts";
import { memorySource } from "../io/memory-streams.ts";
import { HostTerminal } from "../io/program-terminal.ts";
import { optional, TEXT } from "../syntax/options.ts";
import { linesOf } from "../syntax/script-lines.ts";

const SLICE_TICKS = 200_000;

export const RUN_OPTIONS = {
  syscalls: optional("--syscalls <file>", "Follow this syscall.h on the host: a course's own system calls", TEXT),
};

export const run = defineCommand({
  usage: "run <path> [...arguments]",
  summary: "Run a NOFF program from the disk",
  examples: ["run sh", "run sort --stats", "run /bin/ls -- -l /bin", "run shell --syscalls userprog/syscall.h"],
  options: RUN_OPTIONS,
  async run(context, path: string, ...args: string[]): Promise<ExitCode> {
    return runUserPrograms(context, [path], { args, syscalls: await readSyscalls(context, context.options.syscalls) });
  },
});

export async function readSyscalls(
  { hostFiles }: Context,
  path: string | undefined,
): Promise<SyscallHeader | undefined> {
  if (path === undefined) return undefined;
  if (!hostFiles) throw new Failure("--syscalls reads a file of the host, and there is no host here");
  const lines: string[] = [];
  for await (const line of linesOf(memorySource(await hostFiles.read(path)), path)) lines.push(line);
  try {
    return parseSyscallHeader(lines.join("\n"));
  } catch (error) {
    throw error instanceof FsError ? new Failure(`${path}: ${error.reason}`) : error;
  }
}

/** A program that exits has run successfully, whatever its status: a status is a 32-bit result, not a verdict. */
export async function runUserPrograms(
  context: Context,
  paths: readonly string[],
  options: Omit<RunOptions, "signal">,
): Promise<ExitCode> {
  const { session, stdin, output, events } = context;
  const kernel = session.mount("write");
  const terminal = new HostTerminal(stdin, output);
  const stop = new AbortController();
  const machine = kernel.start(runPrograms(kernel, paths, terminal, { ...options, signal: stop.signal }));
  let isInterrupted = false;
  const stopListening = events.onInterrupt(() => {
    isInterrupted = true;
    stop.abort();
  });
  try {
    await runInSlices(context, machine, terminal, stop);
  } finally {
    stopListening();
    terminal.close();
    terminal.flush();
  }

  const results = machine.result();
  if (isInterrupted) {
    output.error(`${paths.join(", ")}: interrupted`);
    return EXIT.interrupted;
  }
  for (const [index, result] of results.entries()) {
    if (result instanceof FsError || result.kind !== "exited") continue;
    output.note(`Exit status: ${result.status}${paths.length > 1 ? ` (${paths[index]})` : ""}`);
  }
  const refusals = results.filter((result) => result instanceof FsError);
  if (refusals.length > 0) throw new AggregateError(refusals);
  return results.some((result) => "kind" in result && result.kind === "killed") ? EXIT.failed : EXIT.done;
}

/** The clock stands still while only input can wake a thread, so a slow typist costs no ticks. */
async function runInSlices(
  { output, events }: Context,
  machine: SlicedRun<unknown>,
  terminal: HostTerminal,
  stop: AbortController,
): Promise<void> {
  const stopped = new Promise<void>((resolve) => stop.signal.addEventListener("abort", () => resolve()));
  const advance = () => machine.advance(SLICE_TICKS, () => terminal.awaitedInput !== undefined);
  for (let state = advance(); state !== "finished"; state = advance()) {
    try {
      terminal.flush();
    } catch (error) {
      stop.abort();
      machine.advance(Number.POSITIVE_INFINITY);
      throw error;
    }
    if (output.stdout.isClosed) stop.abort();
    await (state === "busy" ? events.nextTurn() : Promise.race([terminal.awaitedInput, stopped]));
  }
}
