import { expect, test } from "bun:test";
import { ReadWriteLock } from "../../src/threads/read-write-lock.ts";
import { Semaphore } from "../../src/threads/synch.ts";
import { bareMachine, note, runThreads, SEEDS, work } from "./support.ts";

/** Runs a thread for each letter, a reader if it is lower case. Returns who was inside as each one entered. */
function visits(names, seed) {
  const { scheduler } = bareMachine({ seed });
  const lock = new ReadWriteLock(scheduler, "file");
  const inside = new Set();
  const company = [];
  function* visit(name) {
    company.push([...inside.add(name)].join(""));
    yield* scheduler.yield();
    yield* work(scheduler, 5);
    inside.delete(name);
  }
  for (const name of names) scheduler.spawn(name, lock.hold(/[a-z]/.test(name) ? "shared" : "exclusive", visit(name)));
  scheduler.runUntil(Number.POSITIVE_INFINITY);
  return company;
}

test("readers share the lock", () => {
  expect(visits("abc")).toEqual(["a", "ab", "abc"]);
});

test("threads enter in order of arrival, so neither readers nor writers starve", () => {
  expect(visits("abWcdXYe")).toEqual(["a", "ab", "W", "c", "cd", "X", "Y", "e"]);
});

test("a writer is alone under any preemption", () => {
  for (const seed of SEEDS) {
    const withWriter = visits("aWbcXYdeZ", seed).filter((company) => /[A-Z]/.test(company));
    expect(withWriter.sort()).toEqual(["W", "X", "Y", "Z"]);
  }
});

test("the lock is released when the body throws", () => {
  const { scheduler } = bareMachine();
  const lock = new ReadWriteLock(scheduler, "file");
  expect(() => scheduler.run(lock.hold("exclusive", note(scheduler, null, "there is no log")))).toThrow(TypeError);
  expect(lock.holders()).toEqual([]);
});

test("a deadlock names every reader that holds the lock", () => {
  const { scheduler } = bareMachine();
  const lock = new ReadWriteLock(scheduler, "file");
  const never = new Semaphore(scheduler, "never", 0);
  const read = () => lock.hold("shared", never.P());
  const write = () => lock.hold("exclusive", never.P());
  expect(() => runThreads(scheduler, { a: read, b: read, w: write })).toThrow("w waits for file, held by a and b");
});
