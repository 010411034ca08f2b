// Measures one workload under one configuration, on a scratch disk in memory.

import type { TraceEntry } from "../../hal/disk.ts";
import { DiskImage } from "../../hal/image.ts";
import { boot } from "../../kernel/kernel.ts";
import { checkImage } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import { FsError } from "../../storage/errors.ts";
import type { Configuration } from "./configurations.ts";
import { FILE_WORKLOADS } from "./file-workloads.ts";
import { NAME_WORKLOADS } from "./name-workloads.ts";
import { PROGRAM_WORKLOADS } from "./program-workloads.ts";
import type { Workload } from "./workload.ts";

export const WORKLOADS: readonly Workload[] = [...FILE_WORKLOADS, ...NAME_WORKLOADS, ...PROGRAM_WORKLOADS];

export interface Measurement {
  readonly workload: string;
  readonly configuration: string;
  readonly seed: number;
  readonly ticks: number;
  /** Ticks in which every thread was waiting for a device. */
  readonly idleTicks: number;
  readonly floor: number;
  readonly ratioToFloor: number;
  readonly reads: number;
  readonly writes: number;
  /** From 0 to 1. */
  readonly hitRate: number;
  readonly peakSectors: number;
}

export function measure(
  workload: Workload,
  { name: configuration, settings }: Configuration,
  seed: number,
  trace?: (entry: TraceEntry) => void,
): Measurement {
  const job = workload.job(seed);
  const image = DiskImage.blank(job.tracks);
  // Only the settings that shape the disk matter while it is filled.
  const preparing = boot(image, { format: settings, placement: settings.placement });
  if (job.prepare) preparing.run(job.prepare(preparing));
  preparing.halt();

  const kernel = boot(image, { ...settings, trace, seed: job.isPreempted ? seed : undefined });
  kernel.run(job.run(kernel));
  const statistics = kernel.halt();

  const verifying = boot(image);
  if (job.verify) verifying.run(job.verify(verifying));
  const [damage] = checkImage(image).problems;
  if (damage)
    throw new FsError("EIO", `${workload.name} under ${configuration} left a bad disk: ${describeProblem(damage)}`);

  const { ticks, disk, cache } = statistics;
  const floor = job.floor(statistics);
  return {
    workload: workload.name,
    configuration,
    seed,
    ticks: ticks.total,
    idleTicks: ticks.idle,
    floor,
    ratioToFloor: rounded(ticks.total / floor),
    reads: disk.reads,
    writes: disk.writes,
    hitRate: rounded(cache.hits / (cache.hits + cache.misses)),
    peakSectors: cache.peak,
  };
}

function rounded(value: number): number {
  return Math.round(value * 10_000) / 10_000;
}
