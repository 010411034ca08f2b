import { expect, test } from "bun:test";
import { Interrupts } from "../../src/hal/interrupts.ts";

/** A clock, and a record of which device interrupted when. */
function clock() {
  const interrupts = new Interrupts({});
  const fired = [];
  const schedule = (device, delay, isTimer = false) => {
    const interrupt = { device, isTimer, handler: () => fired.push(`${device} at ${interrupts.now}`) };
    interrupts.schedule(interrupt, delay);
    return interrupt;
  };
  return { interrupts, fired, schedule };
}

test("the clock starts at 0, and every tick is system, user or idle", () => {
  const { interrupts, schedule } = clock();
  expect(interrupts.now).toBe(0);
  schedule("disk", 500);
  interrupts.disable();
  interrupts.enable();
  interrupts.advanceUser(7);
  interrupts.idle();
  expect(interrupts).toMatchObject({ now: 500, systemTicks: 10, userTicks: 7, idleTicks: 483 });
});

test("disabling costs nothing and tells whether interrupts were on", () => {
  const { interrupts } = clock();
  expect([interrupts.disable(), interrupts.disable(), interrupts.now]).toEqual([true, false, 0]);
});

test("an interrupt fires at the first re-enable or user instruction at or after its time", () => {
  const { interrupts, fired, schedule } = clock();
  schedule("disk", 15);
  schedule("console", 23);
  interrupts.enable();
  interrupts.enable();
  interrupts.advanceUser(2);
  interrupts.advanceUser(1);
  expect(fired).toEqual(["disk at 20", "console at 23"]);
});

test("interrupts fire soonest first, and equal times in the order they were scheduled", () => {
  const { interrupts, fired, schedule } = clock();
  schedule("late", 300);
  schedule("first", 100);
  schedule("second", 100);
  while (interrupts.idle());
  expect(fired).toEqual(["first at 100", "second at 100", "late at 300"]);
});

test("a handler runs with interrupts off and costs nothing", () => {
  const { interrupts } = clock();
  const seen = [];
  interrupts.schedule({ device: "disk", handler: () => seen.push(interrupts.enabled) }, 1);
  interrupts.advanceUser(1);
  expect(seen).toEqual([false]);
  expect(interrupts).toMatchObject({ now: 1, enabled: true });
});

test("a cancelled interrupt never fires", () => {
  const { interrupts, fired, schedule } = clock();
  interrupts.cancel(schedule("cancelled", 5));
  schedule("kept", 8);
  interrupts.enable();
  expect(fired).toEqual(["kept at 10"]);
});

test("a pending timer alone does not keep the machine alive", () => {
  const { interrupts, schedule } = clock();
  schedule("timer", 50, true);
  expect([interrupts.idle(), interrupts.now]).toEqual([false, 0]);
  schedule("disk", 500);
  expect([interrupts.idle(), interrupts.now]).toEqual([true, 50]);
});

test("no handler runs after a fault", () => {
  const { interrupts, fired, schedule } = clock();
  schedule("disk", 5);
  interrupts.fault = new Error("power failed");
  interrupts.enable();
  expect(fired).toEqual([]);
});

test("an interrupt cannot be scheduled for now", () => {
  expect(() => clock().schedule("disk", 0)).toThrow("an interrupt lies in the future");
});
