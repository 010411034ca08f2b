// What the workloads cost on version 2: beside other file systems, on a used disk, and beside version 1.

import { expect, test } from "bun:test";
import { measure, WORKLOADS } from "../../src/lab/bench/bench.ts";
import { ALL_ON } from "../../src/lab/bench/configurations.ts";

function ticks(name, disk) {
  const workload = WORKLOADS.find((workload) => workload.name === name);
  return measure(workload, { ...ALL_ON, disk: { unix: true, ...disk } }, 1).ticks;
}

const geometricMean = (ratios) => Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);

test.each([
  ["classic", 661_500],
  ["append-sync", 4_792_000],
  ["create-sync", 5_956_500],
  ["overwrite-sync", 1_800_000],
  ["random-overwrite", 1_333_000],
  ["rewrite-128", 392_000],
  ["rewrite-10", 549_500],
  ["unpack-tree", 2_926_000],
  ["read-tree", 1_289_000],
  ["mail-spool", 57_319_500],
])("on 400 tracks, %s takes fewer than %d ticks", (name, most) => {
  expect(ticks(name, { tracks: 400 })).toBeLessThan(most);
});

const SAMPLE = ["put", "append-sync", "overwrite-sync", "create-sync", "rewrite-128", "unpack-tree", "read-tree"];

test.each([
  [400, 0.5],
  [1000, 0.7],
])("on %d tracks that are %p full, a workload pays for one trip to the free space", (tracks, fill) => {
  const roundTrip = 2 * tracks * fill * 500;
  const used = SAMPLE.map((name) => ticks(name, { tracks, fill }) - roundTrip);
  for (const [index, name] of SAMPLE.entries()) expect(used[index]).toBeLessThan(1.4 * ticks(name, { tracks }));
});

test("on the standard disk, links and times cost at most 15%", () => {
  expect(geometricMean(SAMPLE.map((name) => ticks(name) / ticks(name, { unix: false })))).toBeLessThan(1.15);
});
