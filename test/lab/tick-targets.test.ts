// Ticks are deterministic, so these are exact statements about the kernel. Every run also checks its data and its disk.

import { describe, expect, test } from "bun:test";
import { measure, WORKLOADS } from "../../src/lab/bench/bench.ts";
import { CONFIGURATIONS, customised } from "../../src/lab/bench/configurations.ts";
import { sequentialJob } from "../../src/lab/bench/file-workloads.ts";
import { randomBytes } from "../support/kernel.ts";

const named = (list, choice) => (typeof choice === "string" ? list.find((item) => item.name === choice) : choice);

function ticks(workload, configuration = "all", seed = 1) {
  const result = measure(named(WORKLOADS, workload), named(CONFIGURATIONS, configuration), seed);
  expect(result.peakSectors).toBeLessThanOrEqual(64);
  expect(result.ticks).toBeGreaterThanOrEqual(result.floor);
  return result.ticks;
}

const noCliff = (bytes) => 1.5 * 500 * 2 * Math.ceil(bytes / 128);

describe("the performance test", () => {
  test("takes at most 1.15 times its floor, whatever the file holds", () => {
    expect(ticks("classic")).toBeLessThanOrEqual(376_000);
    expect(ticks("random-contents")).toBe(ticks("classic"));
  });

  test.each([8, 16, 32, 48])("takes at most 1.42 times its floor with a cache of %d", (cache) => {
    const small = customised("small", () => ({ cache }));
    expect(ticks("classic", small)).toBeLessThanOrEqual(1.42 * 327_000);
  });

  test.each([
    [50_000, 7],
    [50_000, 8],
    [50_000, 64],
    [50_000, 128],
    [50_001, 129],
    [50_000, 1000],
    [50_000, 4096],
    [77_777, 13],
    [126_000, 4095],
  ])("has no cliff at %d bytes in chunks of %d", (size, chunkSize) => {
    const job = () => sequentialJob({ contents: randomBytes(size), chunkSize });
    expect(ticks({ name: "sized", job })).toBeLessThanOrEqual(noCliff(size));
  });

  test.each([1, 2, 3])("has no cliff under preemption with seed %d", (seed) => {
    expect(ticks("preempted", "all", seed)).toBeLessThanOrEqual(noCliff(50_000));
  });

  test("has no cliff at ten times the size", () => {
    expect(ticks("tenfold")).toBeLessThanOrEqual(noCliff(500_000));
  }, 30_000);

  test.each([1, 2, 3])("takes at most twice as long on a disk aged with seed %d", (seed) => {
    expect(ticks("aged", "all", seed)).toBeLessThanOrEqual(2 * ticks("classic"));
  });
});

test.each(["put", "cat"])("%s of 100,000 bytes takes at most 1.25 times its transfer", (workload) => {
  expect(ticks(workload)).toBeLessThanOrEqual(1.25 * 391_000);
});

test("4 threads reading their own files take at most 2.5 times the transfer", () => {
  expect(ticks("parallel-readers")).toBeLessThanOrEqual(2.5 * 4 * 192 * 500);
});

test("8 threads reading random sectors are 1.7 times faster than first come, first served", () => {
  expect(ticks("random-readers", "no-scheduling") / ticks("random-readers")).toBeGreaterThanOrEqual(1.7);
});

test.each(["none", "none-no-log"])("100 small files are 10 times faster than under %s", (baseline) => {
  expect(ticks("small-files", baseline) / ticks("small-files")).toBeGreaterThanOrEqual(10);
});

test.each(["create", "lookup", "hex-create"])("a %s among 500 files costs at most 3 times one among 50", (call) => {
  expect(ticks(`${call}-500`) / 500).toBeLessThanOrEqual((3 * ticks(`${call}-50`)) / 50);
});

test("a benchmark fails if it reads what was not written", () => {
  const cat = named(WORKLOADS, "cat");
  const job = () => ({ ...cat.job(1), prepare: cat.job(2).prepare });
  expect(() => ticks({ name: "mismatched", job })).toThrow("not what was written");
});
