// What the standard workloads cost. Where docs/performance.md says that a target is missed, the limit is what is reached.

import { expect, test } from "bun:test";
import { measure, WORKLOADS } from "../../src/lab/bench/bench.ts";
import { CONFIGURATIONS } from "../../src/lab/bench/configurations.ts";
import { interleavedJob, randomWriteJob, rewriteJob } from "../../src/lab/bench/order-workloads.ts";
import { appendAndSyncJob, createAndSyncJob, overwriteAndSyncJob } from "../../src/lab/bench/sync-workloads.ts";
import { mailSpoolJob, treeJob } from "../../src/lab/bench/tree-workloads.ts";

const named = (list, name) => list.find((item) => item.name === name);

function measured(workload, configuration = "all") {
  const result = measure(named(WORKLOADS, workload), named(CONFIGURATIONS, configuration), 1);
  expect(result.peakSectors).toBeLessThanOrEqual(64);
  return result;
}

test.each([
  ["append-sync", 20_000],
  ["append-sync-8", 6000],
  ["append-sync-32", 13_000],
  ["overwrite-sync", 24_000],
  ["create-sync", 32_000],
  ["holes-400", 4000],
  ["holes-4000", 40_000],
  ["mail-spool", 36_000],
])("a step of %s takes at most %d ticks", (workload, most) => {
  expect(measured(workload).ticksEach).toBeLessThanOrEqual(most);
});

test.each([
  ["rewrite-128", 1.5],
  ["rewrite-10", 3.5],
  ["random-write", 3.5],
  ["interleaved", 1.65],
  ["unpack-tree", 1.5],
  ["read-tree", 2.9],
  ["copy-tree", 3.4],
  ["copy", 1.72],
  ["create-500", 2],
])("%s takes at most %p times its floor", (workload, most) => {
  expect(measured(workload).ratioToFloor).toBeLessThanOrEqual(most);
});

test.each(["no-log", "no-relocation"])("under %s, a rewrite in small calls reads ahead", (configuration) => {
  expect(measured("rewrite-10", configuration).ratioToFloor).toBeLessThanOrEqual(8);
});

test("over sizes and disks, the performance test has a median of 1.15 times its floor, and a worst of 1.25", () => {
  const { ratioToFloor, worstRatio } = measured("sweep");
  expect(ratioToFloor).toBeLessThanOrEqual(1.15);
  expect(worstRatio).toBeLessThanOrEqual(1.25);
});

test.each([
  ["late-install", "append-sync"],
  ["relocation", "rewrite-128"],
  ["relocation", "append-sync-8"],
  ["detours", "mail-spool"],
  ["detours", "random-write"],
  ["read-ahead", "read-tree"],
])("%s earns at least a tenth of %s", (mechanism, workload) => {
  expect(measured(workload).ticks).toBeLessThanOrEqual(0.9 * measured(workload, `no-${mechanism}`).ticks);
});

test.each([
  [
    "40 bytes appended and synced in 6 threads",
    24,
    (seed) => appendAndSyncJob(seed, { threads: 6, timesEach: 40, bytes: 40 }),
  ],
  ["overwrites and syncs in 20,000 bytes", 48, (seed) => overwriteAndSyncJob(seed, 20_000, 60)],
  ["files of 100 bytes, each synced", 32, (seed) => createAndSyncJob(seed, 100, 60)],
  ["a rewrite of 90,000 bytes", 1.85, (seed) => rewriteJob(seed, 90_000, 128)],
  ["a rewrite in calls of 300 bytes", 3.5, (seed) => rewriteJob(seed, 30_000, 300)],
  ["250 sectors in random order", 3.5, (seed) => randomWriteJob(seed, 250)],
  ["2 threads in turn", 1.6, (seed) => interleavedJob(seed, 2, 40_000, 64)],
  ["a tree of larger files", 1.6, (seed) => treeJob(seed, "unpack", { directories: 8, files: 30, largestFile: 3500 })],
  ["a smaller spool", 7, (seed) => mailSpoolJob(seed, 30, 50, 300)],
])("at another size, the cost of %s is at most %p times the floor", (name, most, job) => {
  expect(measure({ name, job }, named(CONFIGURATIONS, "all"), 2).ratioToFloor).toBeLessThanOrEqual(most);
});
