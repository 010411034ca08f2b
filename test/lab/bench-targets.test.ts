// What the standard workloads cost. Where docs/performance.md says that a target is missed, the limit is what is reached.

import { expect, test } from "bun:test";
import { measure, WORKLOADS } from "../../src/lab/bench/bench.ts";
import { CONFIGURATIONS } from "../../src/lab/bench/configurations.ts";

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
