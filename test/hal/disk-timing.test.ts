import { expect, test } from "bun:test";
import { FlatTiming, RealisticTiming, sectorsFor } from "../../src/hal/disk-timing.ts";

test("all 1,000 latencies measured on Nachos 3.4 are reproduced", async () => {
  const csv = await Bun.file(new URL("disk-latency.csv", import.meta.url)).text();
  const [_credit, _header, ...rows] = csv.trim().split(/\r?\n/);
  const timing = new RealisticTiming();
  const computed = rows.map((row) => {
    const [tick, op, sector] = row.split(",");
    const latency = timing.latency(op, Number(sector), Number(tick));
    timing.moveTo(Number(sector), Number(tick));
    return [tick, op, sector, latency].join(",");
  });
  expect(rows).toHaveLength(1000);
  expect(computed).toEqual(rows);
});

test("a write of the next sector takes one slot if issued at once, and a whole turn more 10 ticks later", () => {
  const timing = new RealisticTiming();
  expect(timing.latency("write", 1, 500)).toBe(500);
  expect(timing.latency("write", 1, 510)).toBe(16_490);
});

test("moving to the next track misses its first sector and catches its second", () => {
  const timing = new RealisticTiming();
  expect(timing.latency("write", 32, 16_000)).toBe(16_500);
  expect(timing.latency("write", 33, 16_000)).toBe(1000);
});

test("a seek costs 500 ticks for each track crossed, in either direction", () => {
  const timing = new RealisticTiming();
  expect(timing.latency("read", 10 * 32 + 10, 0)).toBe(5000 + 500);
  timing.moveTo(10 * 32, 0);
  expect(timing.latency("read", 7 * 32 + 3, 16_000)).toBe(1500 + 500);
});

test("the track buffer serves a read, never a write, of a sector that has passed under the head", () => {
  const timing = new RealisticTiming();
  expect(timing.latency("read", 2, 1500)).toBe(500);
  expect(timing.latency("write", 2, 1500)).toBe(16_000);
  expect(timing.latency("read", 5, 1500)).toBe(1500);
});

test("a seek empties the track buffer", () => {
  const timing = new RealisticTiming();
  timing.moveTo(32, 16_000);
  timing.moveTo(0, 32_000);
  expect(timing.latency("read", 0, 33_000)).toBe(15_500);
});

test("asking for a latency does not move the head", () => {
  const timing = new RealisticTiming();
  timing.latency("read", 1000, 0);
  expect(timing.latency("read", 0, 0)).toBe(500);
});

test("without realism every request takes 500 ticks", () => {
  expect(new FlatTiming().latency("write", 1000, 123)).toBe(500);
});

test("bytes round up to whole sectors", () => {
  expect([0, 1, 128, 129, 50_000].map(sectorsFor)).toEqual([0, 1, 1, 2, 391]);
});
