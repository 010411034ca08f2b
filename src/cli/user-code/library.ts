// Makes "nachos", in the user's imports, mean the library inside this program.

import { processHost } from "../../host/streams.ts";
import * as library from "../../index.ts";
import { checked, realKernelFor } from "../../kernel/checked/kernel.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Statistics } from "../../kernel/statistics.ts";
import { Output } from "../../shell/io/output.ts";
import { ForgottenCalls } from "./forgotten-calls.ts";

export const LIBRARY_NAME = "nachos";
/** Enough to reach the user's line from the depths of the kernel. */
const STACK_FRAMES = 50;

let isProvided = false;
const warnings = new Set<string>();

export function provideLibrary(): void {
  if (isProvided) return;
  isProvided = true;
  Error.stackTraceLimit = STACK_FRAMES;
  Bun.plugin({
    name: LIBRARY_NAME,
    setup: (build) => void build.module(LIBRARY_NAME, () => ({ exports: { ...library, boot }, loader: "object" })),
  });
}

/** The library's, but that `halt` warns of a call that was never run. */
function boot(...given: Parameters<typeof library.boot>): Kernel {
  const calls = new ForgottenCalls();
  const kernel = checked(realKernelFor(given), calls);
  const { halt } = kernel;
  kernel.halt = (): Statistics => {
    const statistics = halt();
    const complaint = calls.complaint("halt");
    if (complaint !== undefined) warnOnce(complaint);
    return statistics;
  };
  return kernel;
}

function warnOnce(warning: string): void {
  const { stdout, stderr } = processHost();
  if (!warnings.has(warning)) new Output(stdout, stderr).error(warning);
  warnings.add(warning);
}
