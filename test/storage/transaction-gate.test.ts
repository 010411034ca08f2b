import { describe, expect, test } from "bun:test";
import { ENABLE_TICKS } from "../../src/hal/interrupts.ts";
import { onDisk, openNew, randomBytes } from "../support/kernel.ts";

function* ticksOf({ machine }, call) {
  const start = machine.interrupts.now;
  yield* call;
  return machine.interrupts.now - start;
}

describe("leaving the gate", () => {
  test("is a critical section of its own, unless the caller is to end it", () =>
    onDisk(function* (_, kernel) {
      const { gate, scheduler } = kernel.volume;
      const run = (exit) => gate.run(0, () => [], exit);
      expect(yield* ticksOf(kernel, run("own section"))).toBe(2 * ENABLE_TICKS);
      expect(scheduler.interrupts.enabled).toBe(true);
      expect(yield* ticksOf(kernel, run("caller ends the section"))).toBe(ENABLE_TICKS);
      expect(scheduler.interrupts.enabled).toBe(false);
      yield* scheduler.restoreInterrupts(true);
    }));

  test("shares its section with the release of the lock in a write, and not in a truncation", () =>
    onDisk(function* (fs, kernel) {
      const file = yield* openNew(fs, "f", randomBytes(100));
      expect(yield* ticksOf(kernel, file.writeAt(randomBytes(10), 0))).toBe(3 * ENABLE_TICKS);
      expect(yield* ticksOf(kernel, file.truncate(50))).toBe(4 * ENABLE_TICKS);
    }));
});
