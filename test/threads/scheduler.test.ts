import { describe, expect, test } from "bun:test";
import { PowerFailure } from "../../src/hal/disk.ts";
import { Lock, Semaphore } from "../../src/threads/synch.ts";
import { bareMachine, note, runThreads, SEEDS, work } from "./support.ts";

function* failing(scheduler, message) {
  yield* scheduler.yield();
  throw new Error(message);
}

describe("fork, yield and join", () => {
  test("a forked thread waits its turn, and the run lasts until it has finished", () => {
    const { scheduler } = bareMachine();
    const log = [];
    runThreads(scheduler, {
      *parent() {
        yield* scheduler.fork("child", note(scheduler, log, "child"));
        log.push("parent");
      },
    });
    expect(log).toEqual(["parent", "child"]);
  });

  test("threads that yield take turns in order", () => {
    const { scheduler } = bareMachine();
    const log = [];
    function* thrice() {
      for (let turn = 0; turn < 3; turn++) yield* note(scheduler, log, scheduler.current.name);
    }
    runThreads(scheduler, { a: thrice, b: thrice, c: thrice });
    expect(log.join("")).toBe("abcabcabc");
  });

  test("join gives the result to every thread that asks, before the end or after it", () => {
    const { scheduler } = bareMachine();
    function* answer() {
      yield* scheduler.yield();
      return 42;
    }
    function* main() {
      const child = yield* scheduler.fork("child", answer());
      const other = yield* scheduler.fork("other", scheduler.join(child));
      return [yield* scheduler.join(child), yield* scheduler.join(other), yield* scheduler.join(child)];
    }
    expect(scheduler.run(main())).toEqual([42, 42, 42]);
  });

  test("with no thread ready the clock idles until an interrupt wakes one", () => {
    const { scheduler, interrupts } = bareMachine();
    const done = new Semaphore(scheduler, "done", 0);
    interrupts.schedule({ device: "disk", handler: () => scheduler.spawn("waker", done.V()) }, 1000);
    scheduler.run(done.P());
    expect(interrupts).toMatchObject({ idleTicks: 990, systemTicks: 40, now: 1030 });
  });

  test("a run can stop at a tick and go on, and a pause costs nothing and keeps the CPU", () => {
    const { scheduler, interrupts } = bareMachine();
    const log = [];
    function* busy() {
      for (let step = 0; step < 10; step++) {
        yield* work(scheduler, 1);
        yield* scheduler.pause();
      }
      log.push(`busy until ${interrupts.now}`);
    }
    scheduler.spawn("busy", busy());
    scheduler.spawn("other", note(scheduler, log, "other"));
    expect([scheduler.runUntil(50), interrupts.now]).toEqual([false, 50]);
    expect(scheduler.runUntil(Number.POSITIVE_INFINITY)).toBe(true);
    expect(log).toEqual(["busy until 110", "other"]);
  });
});

describe("preemption", () => {
  function interleaving(seed) {
    const { scheduler, interrupts } = bareMachine({ seed });
    let order = "";
    function* count() {
      for (let step = 0; step < 100; step++) {
        yield* work(scheduler, 1);
        order += scheduler.current.name;
      }
    }
    runThreads(scheduler, { a: count, b: count, c: count });
    return { order, ticks: interrupts.now };
  }

  test("without a seed a thread runs until it blocks or yields", () => {
    expect(interleaving(undefined).order).toMatch(/^a{100}b{100}c{100}$/);
  });

  test("a seed replays its interleaving to the tick", () => {
    expect(SEEDS.map(interleaving)).toEqual(SEEDS.map(interleaving));
  });

  test("each seed gives an interleaving of its own", () => {
    expect(new Set(SEEDS.map((seed) => interleaving(seed).order)).size).toBe(SEEDS.length);
  });

  test("every thread gets the CPU long before any has finished", () => {
    for (const seed of SEEDS) expect(new Set(interleaving(seed).order.slice(0, 75)).size).toBe(3);
  });

  test("with interrupts off no time passes and nothing preempts", () => {
    const { scheduler, interrupts } = bareMachine({ seed: 1 });
    function* main() {
      interrupts.disable();
      const start = interrupts.now;
      yield* work(scheduler, 1000);
      return interrupts.now - start;
    }
    expect(scheduler.run(main())).toBe(0);
  });
});

describe("a thread's error", () => {
  test("is thrown by the run, if it is the main thread's", () => {
    const { scheduler } = bareMachine();
    expect(() => scheduler.run(failing(scheduler, "from main"))).toThrow("from main");
  });

  test("is thrown by join, and then not again by the run", () => {
    const { scheduler } = bareMachine();
    function* main() {
      try {
        yield* scheduler.join(yield* scheduler.fork("child", failing(scheduler, "from child")));
      } catch (error) {
        return error.message;
      }
    }
    expect(scheduler.run(main())).toBe("from child");
  });

  test("is thrown by the run if nobody joins, after the other threads have finished", () => {
    const { scheduler } = bareMachine();
    const log = [];
    const run = () =>
      runThreads(scheduler, { bad: () => failing(scheduler, "unjoined"), good: () => note(scheduler, log, "good") });
    expect(run).toThrow("unjoined");
    expect(log).toEqual(["good"]);
  });

  test("is reported in place of the deadlock that it caused", () => {
    const { scheduler } = bareMachine();
    const never = new Semaphore(scheduler, "never", 0);
    const run = () => runThreads(scheduler, { waiter: () => never.P(), bad: () => failing(scheduler, "the cause") });
    expect(run).toThrow("the cause");
  });
});

test("a power cut abandons every thread where it stands, and runs no catch or finally", () => {
  for (const seed of [undefined, ...SEEDS]) {
    const { scheduler, disk } = bareMachine({ seed, crashAfter: 0 });
    const lock = new Lock(scheduler, "disk");
    const log = [];
    function* guarded(body) {
      try {
        yield* body;
      } catch {
        log.push("catch");
      } finally {
        log.push("finally");
      }
    }
    function* write() {
      yield* scheduler.fork("waiter", guarded(lock.acquire()));
      yield* scheduler.fork("runner", guarded(work(scheduler, Number.POSITIVE_INFINITY)));
      if (seed !== undefined) yield* scheduler.yield();
      disk.request("write", 0, new Uint8Array(128), () => log.push("interrupt"));
      yield* work(scheduler, 1);
    }
    expect(() => scheduler.run(guarded(lock.hold(write())))).toThrow(PowerFailure);
    expect(() => scheduler.run(note(scheduler, log, "a later run"))).toThrow(PowerFailure);
    expect(log).toEqual([]);
  }
});
