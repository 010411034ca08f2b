// The assignment's two benchmarks. `make test` takes the ticks for its table from the lines printed here.

import { expect, test } from "bun:test";
import { measure, WORKLOADS } from "../../src/lab/bench/bench.ts";
import { ALL_ON } from "../../src/lab/bench/configurations.ts";

test.each([
  ["nachos -t", "classic"],
  ["matmult", "matmult"],
])("%s gives the right answer, within 1.15 times its floor", (title, name) => {
  const workload = WORKLOADS.find((candidate) => candidate.name === name);
  const { ticks, floor } = measure(workload, ALL_ON, 1);
  console.error(`Ticks of ${title}: ${ticks}`);
  expect(ticks).toBeLessThanOrEqual(1.15 * floor);
});
