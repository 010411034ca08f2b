import { DiskImage } from "../../src/hal/image.ts";
import { Machine, type MachineOptions } from "../../src/hal/machine.ts";
import { Scheduler } from "../../src/threads/scheduler.ts";

export const SEEDS = Array.from({ length: 30 }, (_, seed) => seed);

/** A machine with threads and nothing above them. */
export function bareMachine(options: MachineOptions = {}) {
  const { interrupts, disk, debug } = new Machine(DiskImage.blank(1), options);
  return { interrupts, disk, scheduler: new Scheduler(interrupts, debug) };
}

/** Runs each generator function as a thread named after its key, in order, until all have finished. */
export function runThreads(scheduler: Scheduler, bodies) {
  for (const [name, body] of Object.entries(bodies)) scheduler.spawn(name, body());
  scheduler.runUntil(Number.POSITIVE_INFINITY);
}

/** Gives the timer `count` chances to preempt the caller. */
export function* work(scheduler: Scheduler, count) {
  for (let step = 0; step < count; step++) yield* scheduler.preemptionPoint();
}

/** Yields, then adds `entry` to `log`. */
export function* note(scheduler: Scheduler, log, entry) {
  yield* scheduler.yield();
  log.push(entry);
}
