import { SLOT_TICKS } from "../../hal/disk-timing.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Statistics } from "../../kernel/statistics.ts";
import { MAX_CACHE_SECTORS } from "../../storage/block-cache.ts";
import type { Op } from "../../threads/thread.ts";
import { verify } from "../performance-test.ts";

/** One seed's instance of a workload. */
export interface Job {
  /** 32 unless given. */
  readonly tracks?: number;
  /** Turns on random preemption. */
  readonly isPreempted?: boolean;
  /** How many like steps the work is made of, if it is best judged by the ticks of one. */
  readonly operations?: number;
  /** Fills the disk, on a boot of its own that is not measured. */
  prepare?(kernel: Kernel): Op;
  /** Measured from a cold boot to the end of the final flush. It checks what it reads. */
  run(kernel: Kernel): Op;
  /** Checks what `run` left on the disk, on a boot of its own that is not measured. */
  verify?(kernel: Kernel): Op;
  /** The ticks that the work's transfers, or its instructions, take alone. */
  floor(measured: Statistics): number;
}

export interface Workload {
  readonly name: string;
  readonly description: string;
  /** A sweep has several jobs for each seed, numbered from 0. */
  readonly cases?: number;
  job(seed: number, caseNumber?: number): Job;
}

export function transferTicks(sectors: number): number {
  return sectors * SLOT_TICKS;
}

/** Sectors that are written and read back: all but a cache's worth must go to the disk and return. */
export function roundTripTicks(sectors: number): number {
  return 2 * transferTicks(sectors - MAX_CACHE_SECTORS);
}

export function* inParallel(kernel: Kernel, bodies: readonly Op[]): Op {
  const threads = [];
  for (const [index, body] of bodies.entries()) threads.push(yield* kernel.fork(`worker ${index}`, body));
  for (const thread of threads) yield* kernel.join(thread);
}

export function* verifyFiles(
  { fileSystem }: Kernel,
  files: Iterable<readonly [path: string, contents: Uint8Array]>,
): Op {
  for (const [path, contents] of files) verify(path, yield* fileSystem.readFile(path), contents);
}
