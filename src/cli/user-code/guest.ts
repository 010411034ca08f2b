// A policy or a workload is a guest in somebody else's command, and must not change what that command reports.

import { Console } from "node:console";
import { syncBuiltinESMExports } from "node:module";
import { Writable } from "node:stream";
import { Random } from "../../hal/random.ts";
import { withOutputDiverted } from "../../host/diverted-output.ts";
import { processHost } from "../../host/streams.ts";

const STEPS = 2 ** 32;

/** Runs some of the guest's code. */
export type Guest = <T>(code: () => T) => T;

/**
 * Math.random gives the same numbers in every run, or runs could be neither compared nor replayed. Each guest has a
 * sequence of its own, so that one cannot change what another draws.
 */
export function newGuest(seed: number): Guest {
  divertStreams();
  const sequence = new Random(seed);
  const random = (): number => sequence.below(STEPS) / STEPS;
  return (code) => {
    const outer = [Math.random, process.exit] as const;
    [Math.random, process.exit] = [random, refuseToExit];
    try {
      return withOutputDiverted(code);
    } finally {
      [Math.random, process.exit] = outer;
    }
  };
}

/** It would end the command with no result, and perhaps with the exit code of success. */
function refuseToExit(): never {
  throw new Error("a policy, a workload or a file system cannot call process.exit; return, or throw an error");
}

let areStreamsDiverted = false;

/**
 * Standard output is for the command's result, which may be JSON or a file's bytes. The command itself writes that to
 * the descriptor, so these streams can be diverted for good, and catch what a guest prints later, from a timer.
 */
function divertStreams(): void {
  if (areStreamsDiverted) return;
  areStreamsDiverted = true;
  const { stderr } = processHost();
  const stream = new Writable({
    write(bytes: Uint8Array, _encoding, done): void {
      stderr.write(bytes);
      done();
    },
  });
  Object.assign(console, new Console(stream), { write: (text: string) => stream.write(text) });
  syncBuiltinESMExports();
  Object.defineProperty(process, "stdout", { value: stream });
  Reflect.set(Bun, "stdout", Bun.stderr);
}
