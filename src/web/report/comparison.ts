// The benchmarks that the report runs: a choice that takes seconds, where `nachos bench` runs them all.

import { assert } from "../../hal/assert.ts";
import { type Measurement, measure, WORKLOADS } from "../../lab/bench/bench.ts";
import { ALL_OFF, ALL_ON, CONFIGURATIONS, type Configuration } from "../../lab/bench/configurations.ts";
import type { Workload } from "../../lab/bench/workload.ts";
import { HeadPath } from "./head-path.ts";

/** The page opens on the first. */
const COMPARED = ["parallel-readers", "copy", "classic", "small-files", "random-readers", "matmult"];
/** It both reads and writes, so nearly every optimisation shows in it. */
const STUDIED = "copy";

export interface Run {
  readonly measurement: Measurement;
  readonly path: HeadPath;
}

interface Contrast {
  readonly name: string;
  readonly description: string;
  readonly off: Run;
  readonly on: Run;
}

export interface Comparison {
  readonly seed: number;
  readonly contrasts: readonly Contrast[];
  /** Describes the workload of `added` and `removed`. */
  readonly studied: string;
  /** From no optimisation to all of them, one more each time. */
  readonly added: readonly Measurement[];
  /** All of them, and then all but one. */
  readonly removed: readonly Measurement[];
}

export function compare(seed: number, onProgress: (text: string) => void): Comparison {
  const adding = [ALL_OFF, ...CONFIGURATIONS.filter(({ name }) => name.startsWith("plus-")), ALL_ON];
  const removing = [ALL_ON, ...CONFIGURATIONS.filter(({ name, settings }) => name.startsWith("no-") && settings.log)];
  const total = 2 * COMPARED.length + adding.length + removing.length;
  let started = 0;
  function run(workload: Workload, configuration: Configuration): Run {
    onProgress(`${++started} of ${total}: ${workload.name}, ${configuration.name}`);
    const path = new HeadPath();
    const measurement = measure(workload, configuration, seed, (entry) => path.add(entry));
    path.idleUntil(measurement.ticks);
    return { measurement, path };
  }

  const studied = workloadNamed(STUDIED);
  return {
    seed,
    contrasts: COMPARED.map(workloadNamed).map((workload) => ({
      name: workload.name,
      description: workload.description,
      off: run(workload, ALL_OFF),
      on: run(workload, ALL_ON),
    })),
    studied: studied.description,
    added: adding.map((configuration) => run(studied, configuration).measurement),
    removed: removing.map((configuration) => run(studied, configuration).measurement),
  };
}

function workloadNamed(name: string): Workload {
  const workload = WORKLOADS.find((candidate) => candidate.name === name);
  assert(workload !== undefined, `there is a workload named ${name}`);
  return workload;
}
