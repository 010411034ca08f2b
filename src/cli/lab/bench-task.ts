// How one run of bench is done, on whichever core takes it.

import { assert } from "../../hal/assert.ts";
import { DiskImage } from "../../hal/image.ts";
import type { Task } from "../../host/pool.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { PolicyError, type PolicyOption } from "../../kernel/policy-guard.ts";
import { type Measurement, measure, measureOwn, WORKLOADS } from "../../lab/bench/bench.ts";
import { customised } from "../../lab/bench/configurations.ts";
import { Failure } from "../../shell/errors.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import { idlePoliciesOf, notedIn } from "../user-code/idle-policies.ts";
import { workloadOf } from "../user-code/workload-file.ts";
import { describeDisk } from "./bench-disks.ts";
import { NAMED_CONFIGURATIONS, type Run } from "./bench-plan.ts";
import { bootOptionsOf } from "./switches.ts";

/** A run that fails is a result too, so that the other runs go on. */
export type RunResult =
  | { readonly measurement: Measurement<number | null>; readonly idlePolicies: readonly PolicyOption[] }
  | { readonly failure: string; readonly isPolicys: boolean }
  | { readonly leftOut: string };

/** The setup is the user's disk, if there is one. */
export const BENCH_TASK: Task<Uint8Array | undefined, Run, RunResult> = {
  name: "bench",
  prepare: (diskBytes) => (run) => resultOf(run, diskBytes && new DiskImage(diskBytes)),
};

async function resultOf(
  { workload, variant: { name, choices, isSubmission }, disk, seed }: Run,
  image: DiskImage | undefined,
): Promise<RunResult> {
  if (isSubmission) {
    const { measureSubmission } = await import("../filesystem/bench.ts");
    const work = typeof workload === "string" ? named(WORKLOADS, workload) : workload;
    return measureSubmission(work, { path: name, seed, realism: choices?.realism });
  }
  const boots: BootOptions[] = [];
  const settings = choices
    ? customised(name, () => notedIn(boots, bootOptionsOf(choices)))
    : named(NAMED_CONFIGURATIONS, name);
  const configuration = { ...settings, disk: { ...disk, tracks: disk.tracks ?? undefined } };
  try {
    const measurement =
      typeof workload === "string"
        ? measure(named(WORKLOADS, workload), configuration, seed)
        : await measureOwn(workloadOf(workload, seed), configuration, seed, { disk: image });
    return { measurement, idlePolicies: idlePoliciesOf(boots) };
  } catch (error) {
    if (hasCode(error, "ENOSPC") && describeDisk(disk) !== "")
      return { leftOut: `no room on the disk (${describeDisk(disk)})` };
    if (!(error instanceof Failure || error instanceof PolicyError || error instanceof FsError)) throw error;
    return { failure: error.message, isPolicys: error instanceof PolicyError };
  }
}

function named<Item extends { readonly name: string }>(items: readonly Item[], wanted: string): Item {
  const item = items.find(({ name }) => name === wanted);
  assert(item, "a run names what is built in");
  return item;
}
