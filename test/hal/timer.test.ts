import { expect, test } from "bun:test";
import { DiskImage } from "../../src/hal/image.ts";
import { Machine } from "../../src/hal/machine.ts";

function timerIntervals(seed, count) {
  const { interrupts } = new Machine(DiskImage.blank(1), { seed });
  return Array.from({ length: count }, () => {
    const interval = interrupts.nextDue - interrupts.now;
    interrupts.advanceUser(interval);
    return interval;
  });
}

test("the timer fires at every interval from 1 to 200 ticks, and at no other", () => {
  const seen = [...new Set(timerIntervals(1, 5000))].sort((a, b) => a - b);
  expect(seen).toEqual(Array.from({ length: 200 }, (_, index) => index + 1));
});

test("a seed repeats its intervals, and another seed gives others", () => {
  expect(timerIntervals(7, 20)).toEqual(timerIntervals(7, 20));
  expect(timerIntervals(7, 20)).not.toEqual(timerIntervals(8, 20));
});

test("the timer asks for preemption when it fires, with seed 0 too", () => {
  const { interrupts } = new Machine(DiskImage.blank(1), { seed: 0 });
  expect(interrupts.preemptionWanted).toBe(false);
  interrupts.advanceUser(200);
  expect(interrupts.preemptionWanted).toBe(true);
});

test("without a seed there is no timer", () => {
  expect(new Machine(DiskImage.blank(1)).interrupts.nextDue).toBe(Number.POSITIVE_INFINITY);
});
