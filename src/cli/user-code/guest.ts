// A policy or a workload is a guest in somebody else's command, and must not change what that command reports.

import { Console } from "node:console";
import { Writable } from "node:stream";
import { Random } from "../../hal/random.ts";
import { processHost } from "../../host/streams.ts";

const STEPS = 2 ** 32;

/** Runs some of the guest's code. */
export type Guest = <T>(code: () => T) => T;

/**
 * Math.random gives the same numbers in every run, or runs could be neither compared nor replayed. Each guest has a
 * sequence of its own, so that one cannot change what another draws.
 */
export function newGuest(seed: number): Guest {
  const sequence = new Random(seed);
  const random = (): number => sequence.below(STEPS) / STEPS;
  return (code) => {
    const outer = [Math.random, process.exit, globalThis.console] as const;
    [Math.random, process.exit, globalThis.console] = [random, refuseToExit, GUEST_CONSOLE];
    try {
      return code();
    } finally {
      [Math.random, process.exit, globalThis.console] = outer;
    }
  };
}

/** It would end the command with no result, and perhaps with the exit code of success. */
function refuseToExit(): never {
  throw new Error("a policy or a workload cannot call process.exit; return, or throw an error");
}

const { stderr } = processHost();
const TO_STDERR = new Writable({
  write(bytes: Uint8Array, _encoding, done): void {
    stderr.write(bytes);
    done();
  },
});

/** Standard output is for the command's result, which may be JSON or a file's bytes. */
const GUEST_CONSOLE = { ...console, ...new Console(TO_STDERR) };
