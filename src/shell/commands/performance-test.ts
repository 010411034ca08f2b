import type { Kernel } from "../../kernel/kernel.ts";
import { formatStatistics } from "../../kernel/statistics.ts";
import { classicTest, performanceTest } from "../../lab/performance-test.ts";
import type { Op } from "../../threads/thread.ts";
import type { Context } from "../command.ts";
import { Failure } from "../errors.ts";
import type { Output } from "../io/output.ts";

const SLICE_TICKS = 200_000;

/** The classic flag `-t`. */
export function runPerformanceTest({ session, output }: Context): void {
  const kernel = session.mount("write");
  kernel.run(begin(kernel, output));
  output.write(`${formatStatistics(kernel.statistics())}\n`);
}

/** The shell's `-t`. With the optimisations off it is long, so it runs in slices, and Ctrl-C stops it. */
export async function runPerformanceTestInSlices({ session, output, events }: Context): Promise<void> {
  const kernel = session.mount("write");
  let isInterrupted = false;
  const stopListening = events.onInterrupt(() => {
    isInterrupted = true;
  });
  const run = kernel.start(
    begin(kernel, output, () => {
      if (isInterrupted) throw new Failure("-t: interrupted");
    }),
  );
  try {
    while (run.advance(SLICE_TICKS) !== "finished") await events.nextTurn();
    run.result();
  } finally {
    stopListening();
  }
  output.write(`${formatStatistics(kernel.statistics())}\n`);
}

function begin(kernel: Kernel, output: Output, beforeChunk?: () => void): Op {
  output.write(`Starting file system performance test:\n${formatStatistics(kernel.statistics())}\n`);
  return performanceTest(kernel.fileSystem, { ...classicTest(), beforeChunk }, (line) => output.line(line));
}
