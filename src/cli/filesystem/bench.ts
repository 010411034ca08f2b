// One run of bench on a student's file system.

import { DiskImage } from "../../hal/image.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Statistics } from "../../kernel/statistics.ts";
import { type Measurement, measurementOf, withFloor } from "../../lab/bench/bench.ts";
import { PROGRAM_WORKLOADS } from "../../lab/bench/program-workloads.ts";
import type { Workload } from "../../lab/bench/workload.ts";
import { asKernel } from "../../lab/course/as-kernel.ts";
import { CourseKernel, type CourseOptions } from "../../lab/course/course-kernel.ts";
import { MissingCall } from "../../lab/course/errors.ts";
import { type ErrorCode, FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { moduleAt } from "../grade/submissions.ts";
import type { HostContext } from "../host-command.ts";
import { diskFlagsOf } from "../lab/bench-disks.ts";
import type { Selection } from "../lab/bench-plan.ts";
import { newGuest } from "../user-code/guest.ts";
import { pathsIn, type WorkloadFile, workloadOf } from "../user-code/workload-file.ts";
import { refuseKernelOptions } from "./option.ts";
import { explain, loadSubmission, sourcesOf } from "./submission.ts";

type Result =
  | { readonly measurement: Measurement<number | null>; readonly idlePolicies: [] }
  | { readonly failure: string; readonly isPolicys: false }
  | { readonly leftOut: string };

const LIMITS: readonly ErrorCode[] = ["ENOSPC", "EFBIG", "ENAMETOOLONG"];

interface Bench {
  readonly path: string;
  readonly seed: number;
  readonly realism: boolean | undefined;
}

/** Refuses what has no meaning here, and a module that does not load, before anything is measured. */
export function checkBench({ settings, session }: HostContext, paths: string, selection: Selection): void {
  const { policy, diskPolicy, eviction, replacement, cache, frames, overdueTicks: overdue } = selection;
  const lists = {
    policy,
    "disk-policy": diskPolicy,
    eviction,
    replacement,
    cache,
    frames,
    overdue,
    disk: settings.disk,
  };
  refuseKernelOptions(settings, [
    ...Object.entries(lists).flatMap(([name, value]) => (value === undefined ? [] : `--${name}`)),
    ...diskFlagsOf(selection),
  ]);
  for (const path of pathsIn(paths).map(moduleAt)) {
    newGuest(1)(() => loadSubmission(path));
    for (const source of sourcesOf(path)) session.files.reads(source, "the file system");
  }
}

/** A workload that asks for more than the submission has reached is left out, which is no failure. */
export async function measureSubmission(workload: Workload | WorkloadFile, bench: Bench): Promise<Result> {
  if ("job" in workload && workload.cases !== undefined)
    return { leftOut: "a sweep needs this project's own file system" };
  if (PROGRAM_WORKLOADS.some((program) => program === workload)) {
    return { leftOut: "programs need this project's own file system" };
  }
  if ("script" in workload) return { leftOut: "a shell script needs this project's own file system; write a module" };
  try {
    const measurement = "job" in workload ? measureBuiltIn(workload, bench) : await measureOwn(workload, bench);
    return { measurement, idlePolicies: [] };
  } catch (thrown) {
    // A user's workload has put its own line in front.
    const error = thrown instanceof Error && thrown.cause instanceof Error ? thrown.cause : thrown;
    if (error instanceof MissingCall) return { leftOut: error.message };
    if (error instanceof FsError && LIMITS.includes(error.code)) return { leftOut: `${error.reason} (${error.code})` };
    return { failure: explain(error, bench.path).replace(/\n +/g, "; "), isPolicys: false };
  }
}

function measureBuiltIn(workload: Workload, bench: Bench): Measurement {
  const { path, seed, realism } = bench;
  const job = workload.job(seed, 0);
  const image = DiskImage.blank(job.tracks);
  const guest = newGuest(seed);
  const boot = (options: CourseOptions, body: (kernel: Kernel) => Op | undefined): Statistics =>
    guest(() => {
      const kernel = new CourseKernel(loadSubmission(path), image, options);
      const work = body(asKernel(kernel));
      if (work) kernel.run(work);
      return kernel.halt();
    });

  boot({ format: true }, (kernel) => job.prepare?.(kernel));
  const statistics = boot({ realism, seed: job.isPreempted ? seed : undefined }, (kernel) => job.run(kernel));
  boot({}, (kernel) => job.verify?.(kernel));
  return withFloor(measurementOf(workload.name, { name: path }, seed, statistics), job, statistics);
}

async function measureOwn(file: WorkloadFile, { path, seed, realism }: Bench): Promise<Measurement<null>> {
  const workload = workloadOf(file, seed);
  const image = DiskImage.blank(workload.tracks);
  const guest = newGuest(seed);
  async function boot(options: CourseOptions, step: "prepare" | "run"): Promise<Statistics> {
    const kernel = guest(() => new CourseKernel(loadSubmission(path), image, options));
    await workload[step]?.(asKernel(kernel));
    return guest(() => kernel.halt());
  }

  await boot({ format: true }, "prepare");
  return measurementOf(workload.name, { name: path }, seed, await boot({ realism }, "run"));
}
