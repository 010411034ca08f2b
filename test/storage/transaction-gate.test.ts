import { describe, expect, test } from "bun:test";
import { ENABLE_TICKS } from "../../src/hal/interrupts.ts";
import { ReadWriteLock } from "../../src/threads/read-write-lock.ts";
import { onDisk, openNew, randomBytes } from "../support/kernel.ts";

function* ticksOf({ machine }, call) {
  const start = machine.interrupts.now;
  yield* call;
  return machine.interrupts.now - start;
}

describe("leaving the gate", () => {
  test("is one critical section, with or without a lock to release, and leaves interrupts on", () =>
    onDisk(function* (_, kernel) {
      const { gate, scheduler } = kernel.volume;
      const lock = new ReadWriteLock(scheduler, "a file");
      yield* lock.acquire("exclusive");
      for (const released of [undefined, lock]) {
        expect(
          yield* ticksOf(
            kernel,
            gate.run(0, () => [], released),
          ),
        ).toBe(2 * ENABLE_TICKS);
        expect([scheduler.interrupts.enabled, lock.isHeldByCurrentThread()]).toEqual([true, !released]);
      }
    }));

  test("shares its section with the release of the lock in a write, and not in a truncation", () =>
    onDisk(function* (fs, kernel) {
      const file = yield* openNew(fs, "f", randomBytes(100));
      expect(yield* ticksOf(kernel, file.writeAt(randomBytes(10), 0))).toBe(3 * ENABLE_TICKS);
      expect(yield* ticksOf(kernel, file.truncate(50))).toBe(4 * ENABLE_TICKS);
    }));
});
