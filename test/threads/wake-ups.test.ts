import { expect, test } from "bun:test";
import { ENABLE_TICKS } from "../../src/hal/interrupts.ts";
import { boot } from "../../src/kernel/kernel.ts";
import { installProgram, MATMULT } from "../../src/lab/programs.ts";
import { WaitQueue } from "../../src/threads/wait-queue.ts";
import { formattedImage, inThreads, randomBytes } from "../support/kernel.ts";

/** Counts the times that one thread made another ready: with interrupts on, and in all. */
function watchWakeUps({ scheduler }) {
  const counts = { free: 0, all: 0 };
  let running = null;
  scheduler.onChange = (thread, state) => {
    if (state === "running") running = thread;
    else if (thread === running) running = null;
    else if (running) {
      counts.all++;
      if (scheduler.interrupts.enabled) counts.free++;
    }
  };
  return counts;
}

function* crowd(kernel) {
  const fs = kernel.fileSystem;
  yield* installProgram(fs, MATMULT);
  yield* inThreads(kernel, 8, function* (index) {
    if (index === 0) yield* kernel.runProgram(MATMULT.name);
    for (let round = 0; round < 4; round++) {
      yield* fs.writeFile(`f${index % 5}`, randomBytes(700 * index));
      yield* fs.readFile(`f${index % 5}`);
      yield* fs.mkdir(`d${index}`);
      if (round === index) yield* fs.sync();
      yield* fs.rmdir(`d${index}`);
    }
  });
}

test.each([undefined, 1, 2, 3, 4, 5, 6, 7])("no thread wakes another for free, with seed %p", (seed) => {
  const kernel = boot(formattedImage(), { seed, cache: seed % 2 ? 8 : 64 });
  const counts = watchWakeUps(kernel);
  kernel.run(crowd(kernel));
  expect(counts.all).toBeGreaterThan(50);
  expect(counts.free).toBe(0);
});

function* wakeWithInterruptsOn(kernel) {
  const queue = new WaitQueue(kernel.scheduler, "an event");
  const sleeper = yield* kernel.fork("sleeper", queue.wait());
  yield* kernel.yield();
  const before = kernel.statistics().ticks.system;
  queue.wakeAll();
  yield* kernel.join(sleeper);
  return kernel.statistics().ticks.system - before;
}

test("a wake-up with interrupts on waits for the waker's next critical section", () => {
  const kernel = boot(formattedImage());
  const counts = watchWakeUps(kernel);
  expect(kernel.run(wakeWithInterruptsOn(kernel))).toBeGreaterThanOrEqual(ENABLE_TICKS);
  expect(counts).toEqual({ free: 0, all: 2 });
});

test("a scheduler that did not wait would be caught", () => {
  const kernel = boot(formattedImage());
  kernel.scheduler.readyInSection = kernel.scheduler.makeReady;
  expect(() => kernel.run(wakeWithInterruptsOn(kernel))).toThrow("only with interrupts off");
});
