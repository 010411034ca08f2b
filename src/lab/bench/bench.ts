// Measures one workload under one configuration, on a scratch disk in memory.

import type { TraceEntry } from "../../hal/disk.ts";
import type { DiskImage } from "../../hal/image.ts";
import { boot } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import type { Statistics } from "../../kernel/statistics.ts";
import { checkImage } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import { FsError } from "../../storage/errors.ts";
import type { Configuration } from "./configurations.ts";
import { FILE_WORKLOADS } from "./file-workloads.ts";
import { NAME_WORKLOADS } from "./name-workloads.ts";
import { ORDER_WORKLOADS } from "./order-workloads.ts";
import { type OwnWorkload, startingImage } from "./own-workload.ts";
import { PROGRAM_WORKLOADS } from "./program-workloads.ts";
import { bootScratchDisk, type Shaping } from "./scratch-disk.ts";
import { SYNC_WORKLOADS } from "./sync-workloads.ts";
import { TREE_WORKLOADS } from "./tree-workloads.ts";
import type { Job, Workload } from "./workload.ts";

export const WORKLOADS: readonly Workload[] = [
  ...FILE_WORKLOADS,
  ...SYNC_WORKLOADS,
  ...ORDER_WORKLOADS,
  ...TREE_WORKLOADS,
  ...NAME_WORKLOADS,
  ...PROGRAM_WORKLOADS,
];

/** The fields are the columns of the CSV, in their order. A user's own workload has no floor. */
export interface Measurement<Floor extends number | null = number> {
  readonly workload: string;
  readonly configuration: string;
  readonly seed: number;
  readonly ticks: number;
  /** Ticks in which every thread was waiting for a device. */
  readonly idleTicks: number;
  readonly floor: Floor;
  readonly ratioToFloor: Floor;
  readonly reads: number;
  readonly writes: number;
  /** From 0 to 1, of all lookups in the cache. */
  readonly hitRate: number;
  readonly peakSectors: number;
  readonly pageFaults: number;
  /** The most ticks that a request spent in the disk's queue. */
  readonly longestWait: number;
  /** For one step, if the workload is made of like steps. */
  readonly ticksEach: number | null;
  /** The range of a sweep's ratios to their floors. Its other figures are those of the median case. */
  readonly bestRatio: number | null;
  readonly worstRatio: number | null;
  /** From 0 to 1, of the blocks of file data that calls looked for; null if there were none. */
  readonly dataHitRate: number | null;
  /** How often the kernel overrode the disk policy for an overdue request. */
  readonly overrides: number;
}

type Trace = (entry: TraceEntry) => void;

export function measure(workload: Workload, configuration: Configuration, seed: number, trace?: Trace): Measurement {
  if (workload.cases === undefined) return measureCase(workload, 0, configuration, seed, trace);
  const ranked = Array.from({ length: workload.cases }, (_, caseNumber) => ({
    caseNumber,
    ratio: measureCase(workload, caseNumber, configuration, seed).ratioToFloor,
  })).sort((a, b) => a.ratio - b.ratio);
  return {
    ...measureCase(workload, ranked[Math.floor(ranked.length / 2)]?.caseNumber ?? 0, configuration, seed, trace),
    bestRatio: ranked[0]?.ratio ?? null,
    worstRatio: ranked.at(-1)?.ratio ?? null,
  };
}

/** With a `disk`, the workload starts from a copy of it. */
export async function measureOwn(
  workload: OwnWorkload,
  configuration: Configuration,
  seed: number,
  { disk, trace }: { readonly disk?: DiskImage | undefined; readonly trace?: Trace | undefined } = {},
): Promise<Measurement<null>> {
  const image = await startingImage(workload, shapingOf(configuration), disk, configuration.disk);
  const kernel = boot(image, { ...optionsOf(configuration), trace });
  await workload.run(kernel);
  const statistics = kernel.halt();
  checkDisk(image, workload.name, configuration);
  return measurementOf(workload.name, configuration, seed, statistics);
}

function measureCase(
  workload: Workload,
  caseNumber: number,
  configuration: Configuration,
  seed: number,
  trace?: Trace,
): Measurement {
  const job = workload.job(seed, caseNumber);
  const disk = { ...configuration.disk, tracks: configuration.disk?.tracks ?? job.tracks };
  const preparing = bootScratchDisk(disk, shapingOf(configuration), seed);
  const { image } = preparing;
  if (job.prepare) preparing.run(job.prepare(preparing));
  preparing.halt();

  const kernel = boot(image, { ...optionsOf(configuration), trace, seed: job.isPreempted ? seed : undefined });
  kernel.run(job.run(kernel));
  const statistics = kernel.halt();

  const verifying = boot(image);
  if (job.verify) verifying.run(job.verify(verifying));
  checkDisk(image, workload.name, configuration);

  return withFloor(measurementOf(workload.name, configuration, seed, statistics), job, statistics);
}

export function withFloor(measurement: Measurement<null>, job: Job, statistics: Statistics): Measurement {
  const floor = job.floor(statistics);
  return {
    ...measurement,
    floor,
    ratioToFloor: rounded(measurement.ticks / floor),
    ticksEach: job.operations === undefined ? null : Math.round(measurement.ticks / job.operations),
  };
}

function optionsOf({ settings: { log: _log, skew: _skew, ...switches }, options }: Configuration): BootOptions {
  return { ...switches, ...options?.() };
}

/** Only these matter while the disk is filled. */
function shapingOf(configuration: Configuration): Shaping {
  const { placement = true, placementPolicy } = optionsOf(configuration);
  return { log: configuration.settings.log, skew: configuration.settings.skew, placement, placementPolicy };
}

function checkDisk(image: DiskImage, workload: string, { name }: Configuration): void {
  const [damage] = checkImage(image).problems;
  if (damage) throw new FsError("EIO", `${workload} under ${name} left a bad disk: ${describeProblem(damage)}`);
}

export function measurementOf(
  workload: string,
  configuration: Pick<Configuration, "name">,
  seed: number,
  { ticks, disk, cache, pageFaults }: Statistics,
): Measurement<null> {
  const dataLookups = cache.dataHits + cache.dataMisses;
  return {
    workload,
    configuration: configuration.name,
    seed,
    ticks: ticks.total,
    idleTicks: ticks.idle,
    floor: null,
    ratioToFloor: null,
    reads: disk.reads,
    writes: disk.writes,
    hitRate: rounded(cache.hits / Math.max(cache.hits + cache.misses, 1)),
    peakSectors: cache.peak,
    pageFaults,
    longestWait: disk.longestWait,
    ticksEach: null,
    bestRatio: null,
    worstRatio: null,
    dataHitRate: dataLookups === 0 ? null : rounded(cache.dataHits / dataLookups),
    overrides: disk.overrides,
  };
}

export function rounded(value: number): number {
  return Math.round(value * 10_000) / 10_000;
}
