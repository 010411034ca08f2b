import { describe, expect, test } from "bun:test";
import { ReadWriteLock } from "../../src/threads/read-write-lock.ts";
import { Condition, Lock, Semaphore } from "../../src/threads/synch.ts";
import { bareMachine, note, runThreads, SEEDS, work } from "./support.ts";

test("every operation costs 10 ticks, even when nobody contends", () => {
  const { scheduler, interrupts } = bareMachine();
  const semaphore = new Semaphore(scheduler, "s", 1);
  const lock = new Lock(scheduler, "l");
  const condition = new Condition(scheduler, "c", lock);
  const costs = {};
  function* measure(name, op) {
    const start = interrupts.now;
    const result = yield* op;
    costs[name] = interrupts.now - start;
    return result;
  }
  function* main() {
    yield* measure("P", semaphore.P());
    yield* measure("V", semaphore.V());
    yield* measure("acquire", lock.acquire());
    yield* measure("signal", condition.signal());
    yield* measure("broadcast", condition.broadcast());
    yield* measure("release", lock.release());
    yield* measure("yield", scheduler.yield());
    yield* measure("hold", new ReadWriteLock(scheduler, "rw").hold("shared", work(scheduler, 0)));
    const child = yield* measure("fork", scheduler.fork("child", lock.hold(condition.signal())));
    yield* lock.hold(measure("wait", condition.wait()));
    yield* measure("join", scheduler.join(child));
  }
  scheduler.run(main());
  const { hold, wait, ...single } = costs;
  expect(Object.values(single)).toEqual(Array(9).fill(10));
  expect(hold).toBe(2 * 10);
  // Meanwhile the child starts, acquires, signals and releases.
  expect(wait).toBe(10 + 4 * 10);
});

describe("Semaphore", () => {
  test("admits as many threads as its value, and no more", () => {
    for (const seed of SEEDS) {
      const { scheduler } = bareMachine({ seed });
      const places = new Semaphore(scheduler, "places", 2);
      let inside = 0;
      let most = 0;
      function* visit() {
        yield* places.P();
        most = Math.max(most, ++inside);
        yield* work(scheduler, 50);
        inside--;
        yield* places.V();
      }
      runThreads(scheduler, { a: visit, b: visit, c: visit, d: visit });
      expect(most).toBe(2);
    }
  });

  test("goes to the thread that has waited longest, not to a newcomer", () => {
    const { scheduler } = bareMachine();
    const semaphore = new Semaphore(scheduler, "s", 0);
    const log = [];
    function* pass() {
      yield* semaphore.P();
      log.push(scheduler.current.name);
      yield* semaphore.V();
    }
    function* newcomer() {
      yield* semaphore.V();
      yield* pass();
    }
    runThreads(scheduler, { first: pass, second: pass, newcomer });
    expect(log).toEqual(["first", "second", "newcomer"]);
  });
});

describe("Lock", () => {
  function countTo60(seed, isLocked) {
    const { scheduler } = bareMachine({ seed });
    const lock = new Lock(scheduler, "counter");
    let counter = 0;
    function* increment() {
      const seen = counter;
      yield* work(scheduler, 3);
      counter = seen + 1;
    }
    function* count() {
      for (let step = 0; step < 20; step++) yield* isLocked ? lock.hold(increment()) : increment();
    }
    runThreads(scheduler, { a: count, b: count, c: count });
    return counter;
  }

  test("keeps the updates that preemption loses without it", () => {
    for (const seed of SEEDS) {
      expect(countTo60(seed, true)).toBe(60);
      expect(countTo60(seed, false)).toBeLessThan(60);
    }
  });

  test("is handed round in order, though each holder asks again at once", () => {
    const { scheduler } = bareMachine();
    const lock = new Lock(scheduler, "l");
    const log = [];
    function* greedy() {
      for (let turn = 0; turn < 3; turn++) yield* lock.hold(note(scheduler, log, scheduler.current.name));
    }
    runThreads(scheduler, { a: greedy, b: greedy, c: greedy });
    expect(log.join("")).toBe("abcabcabc");
  });

  test("is released by hold when the body throws", () => {
    const { scheduler } = bareMachine();
    const lock = new Lock(scheduler, "l");
    expect(() => scheduler.run(lock.hold(note(scheduler, null, "there is no log")))).toThrow(TypeError);
    expect(lock.isFree).toBe(true);
  });

  test("cannot be released by another thread", () => {
    const { scheduler } = bareMachine();
    const lock = new Lock(scheduler, "l");
    const run = () => runThreads(scheduler, { holder: () => lock.acquire(), other: () => lock.release() });
    expect(run).toThrow("a lock is released by its holder");
  });
});

describe("Condition", () => {
  function monitor(seed) {
    const { scheduler } = bareMachine({ seed });
    const lock = new Lock(scheduler, "monitor");
    return { scheduler, lock, changed: new Condition(scheduler, "changed", lock) };
  }

  test("carries every item through a bounded buffer, in order, under any preemption", () => {
    const items = Array.from({ length: 20 }, (_, item) => item);
    for (const seed of SEEDS) {
      const { scheduler, lock, changed } = monitor(seed);
      const buffer = [];
      const received = [];
      function* when(isReady, action) {
        while (!isReady()) yield* changed.wait();
        action();
        yield* changed.broadcast();
      }
      const hasRoom = () => buffer.length < 2;
      const hasItem = () => buffer.length > 0;
      function* produce() {
        for (const item of items) yield* lock.hold(when(hasRoom, () => buffer.push(item)));
      }
      function* consume() {
        for (let taken = 0; taken < 10; taken++) yield* lock.hold(when(hasItem, () => received.push(buffer.shift())));
      }
      runThreads(scheduler, { produce, one: consume, other: consume });
      expect(received).toEqual(items);
    }
  });

  test("wakes only the longest waiter on signal, and keeps no signal for later", () => {
    const { scheduler, lock, changed } = monitor();
    const wait = () => lock.hold(changed.wait());
    const signal = () => lock.hold(changed.signal());
    const run = () => runThreads(scheduler, { tooEarly: signal, first: wait, second: wait, signal });
    expect(run).toThrow(/^deadlock: second waits for condition changed$/);
  });

  test.each(["wait", "signal", "broadcast"])("refuses %s without the lock", (operation) => {
    const { scheduler, changed } = monitor();
    expect(() => scheduler.run(changed[operation]())).toThrow("a condition is used with its lock held");
  });
});

describe("a deadlock", () => {
  test.each([undefined, 1])("names who waits for what, held by whom (seed %p)", (seed) => {
    const { scheduler } = bareMachine({ seed });
    const [left, right] = [new Lock(scheduler, "left"), new Lock(scheduler, "right")];
    function* takeBoth(first, second) {
      yield* first.acquire();
      while (second.isFree) yield* scheduler.yield();
      yield* second.acquire();
    }
    const run = () => runThreads(scheduler, { a: () => takeBoth(left, right), b: () => takeBoth(right, left) });
    expect(run).toThrow("deadlock: a waits for lock right, held by b; b waits for lock left, held by a");
  });

  test("names a join and a semaphore too", () => {
    const { scheduler } = bareMachine();
    function* main() {
      yield* scheduler.join(yield* scheduler.fork("child", new Semaphore(scheduler, "empty", 0).P()));
    }
    expect(() => scheduler.run(main())).toThrow("main waits for the end of child; child waits for semaphore empty");
  });
});
