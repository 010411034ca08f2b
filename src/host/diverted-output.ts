// Sends to standard error whatever some code writes to standard output, by any means and from any child process.

import { dlopen } from "bun:ffi";
import { LIBC } from "./libc.ts";

const [STDOUT, STDERR] = [1, 2];

interface Descriptors {
  /** Leads where standard output did at first. */
  readonly real: number;
  divert(): void;
  restore(): void;
}

let descriptors: Descriptors | undefined;
let isDiverted = false;

export function withOutputDiverted<T>(code: () => T): T {
  if (isDiverted || process.platform === "win32") return code();
  descriptors ??= openDescriptors();
  descriptors.divert();
  isDiverted = true;
  try {
    return code();
  } finally {
    isDiverted = false;
    descriptors.restore();
  }
}

/** Returns a descriptor that still leads to the real output. On Windows nothing is diverted, so all code shares it. */
export function divertOutputForGood(): number {
  if (process.platform === "win32") return STDOUT;
  const { divert, real } = openDescriptors();
  divert();
  return real;
}

/** For the command's own result, when that is written in the middle of the diverted code. */
export function withOutputRestored(code: () => void): void {
  if (!isDiverted) return void code();
  descriptors?.restore();
  try {
    code();
  } finally {
    descriptors?.divert();
  }
}

function openDescriptors(): Descriptors {
  const { dup, dup2 } = dlopen(LIBC, {
    dup: { args: ["int"], returns: "int" },
    dup2: { args: ["int", "int"], returns: "int" },
  }).symbols;
  const real = dup(STDOUT);
  return { real, divert: () => void dup2(STDERR, STDOUT), restore: () => void dup2(real, STDOUT) };
}
