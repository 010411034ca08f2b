// The benchmarks that the report runs: a choice that takes seconds, where `nachos bench` runs them all.

import { assert } from "../../hal/assert.ts";
import type { TraceEntry } from "../../hal/disk.ts";
import { type Measurement, measure, WORKLOADS } from "../../lab/bench/bench.ts";
import { ALL_OFF, ALL_ON, CONFIGURATIONS, type Configuration } from "../../lab/bench/configurations.ts";
import { HeadPath } from "./head-path.ts";

/** The page opens on the first. */
const COMPARED = ["parallel-readers", "copy", "classic", "small-files", "random-readers", "matmult"];
/** It both reads and writes, so nearly every optimisation shows in it. */
const STUDIED = "copy";

export type Measured = Measurement<number | null>;

/** A workload, built in or a user's own. */
export interface Subject {
  readonly name: string;
  readonly description: string;
  measure(configuration: Configuration, seed: number, trace: (entry: TraceEntry) => void): Measured | Promise<Measured>;
}

interface Plan {
  readonly seed: number;
  /** They take the place of the usual ones, and the first is studied. */
  readonly chosen: readonly Subject[];
  /** The user's policies, to set beside the built-in ones. */
  readonly policies: Configuration | undefined;
}

export interface Run {
  readonly measurement: Measured;
  readonly path: HeadPath;
}

interface Contrast {
  readonly name: string;
  readonly description: string;
  readonly off: Run;
  readonly on: Run;
  readonly withPolicies: Run | undefined;
}

export interface Comparison {
  readonly seed: number;
  readonly contrasts: readonly Contrast[];
  /** Describes the workload of `added` and `removed`. */
  readonly studied: string;
  /** From no optimisation to all of them, one more each time. */
  readonly added: readonly Measured[];
  /** All of them, and then all but one. */
  readonly removed: readonly Measured[];
}

export async function compare(
  { seed, chosen, policies }: Plan,
  onProgress: (text: string) => void,
): Promise<Comparison> {
  const compared = chosen.length > 0 ? chosen : COMPARED.map(builtInSubject);
  const studied = chosen[0] ?? builtInSubject(STUDIED);
  const adding = [ALL_OFF, ...CONFIGURATIONS.filter(({ name }) => name.startsWith("plus-")), ALL_ON];
  const removing = [ALL_ON, ...CONFIGURATIONS.filter(({ name, settings }) => name.startsWith("no-") && settings.log)];
  const total = (policies ? 3 : 2) * compared.length + adding.length + removing.length;
  let started = 0;
  async function run(subject: Subject, configuration: Configuration): Promise<Run> {
    onProgress(`${++started} of ${total}: ${subject.name}, ${configuration.name}`);
    const path = new HeadPath();
    const measurement = await subject.measure(configuration, seed, (entry) => path.add(entry));
    path.idleUntil(measurement.ticks);
    return { measurement, path };
  }
  async function study(configurations: readonly Configuration[]): Promise<Measured[]> {
    const measurements: Measured[] = [];
    for (const configuration of configurations) measurements.push((await run(studied, configuration)).measurement);
    return measurements;
  }

  const contrasts: Contrast[] = [];
  for (const subject of compared) {
    const [off, on] = [await run(subject, ALL_OFF), await run(subject, ALL_ON)];
    const withPolicies = policies && (await run(subject, policies));
    contrasts.push({ name: subject.name, description: subject.description, off, on, withPolicies });
  }
  const [added, removed] = [await study(adding), await study(removing)];
  return { seed, contrasts, studied: `${studied.name}: ${studied.description}`, added, removed };
}

export function builtInSubject(name: string): Subject {
  const workload = WORKLOADS.find((candidate) => candidate.name === name);
  assert(workload !== undefined, `there is a workload named ${name}`);
  return { name, description: workload.description, measure: (...run) => measure(workload, ...run) };
}
