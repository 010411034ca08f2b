// A user's clock. Earlier releases had none, so a program may have a setting of its own by that name: it is looked at
// only once the disk is known to keep times.

import { type Clock, STOPPED_CLOCK } from "../../hal/clock.ts";
import { describe } from "../../hal/describe.ts";
import type { Machine } from "../../hal/machine.ts";

/** Reads it once, and throws a TypeError if it is no clock. */
export function checkedClock(given: unknown): Clock {
  if (given === undefined || given === null) return STOPPED_CLOCK;
  if (typeof given !== "function")
    throw new TypeError(`boot: the option clock must be a function, not ${describe(given)}`);
  const clock = (): bigint => {
    const time: unknown = given();
    if (typeof time === "bigint" && BigInt.asIntN(64, time) === time) return time;
    throw new TypeError(
      `the option clock must return nanoseconds since 1970 as a bigint of 64 bits, not ${describe(time)}`,
    );
  };
  clock();
  return clock;
}

/** It is read in the middle of changes, where nothing may throw. So one that fails stops the machine, as a trace does. */
export function install(clock: Clock, machine: Machine): void {
  machine.clock = (): bigint => {
    try {
      return clock();
    } catch (error) {
      machine.interrupts.fault ??= error instanceof Error ? error : new Error(`the clock threw ${describe(error)}`);
      return 0n;
    }
  };
}
