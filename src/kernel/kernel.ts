// Kernel: one machine with its layers built on it, from boot to halt.

import { Volume } from "../fs/blocks/volume.ts";
import { FileSystem } from "../fs/file-system.ts";
import { fetchLayout } from "../fs/mount.ts";
import type { DiskImage } from "../hal/image.ts";
import { Machine } from "../hal/machine.ts";
import { BlockCache } from "../storage/block-cache.ts";
import { SynchDisk } from "../storage/synch-disk.ts";
import { Scheduler } from "../threads/scheduler.ts";
import { Deadlock, type Op } from "../threads/thread.ts";
import { checkFrames } from "../vm/limits.ts";
import type { PagingOptions } from "../vm/pager.ts";
import { format, layoutToFormat } from "./format.ts";
import { checkMountable } from "./image-origin.ts";
import { type BootOptions, optimisationsOf } from "./options.ts";
import { policiesOf } from "./policies.ts";
import { PolicyGuard } from "./policy-guard.ts";
import { type ProgramOptions, type ProgramOutcome, runScripted } from "./program-run.ts";
import { ReadOnlyFileSystem } from "./read-only.ts";
import type { SlicedRun } from "./sliced-run.ts";
import type { Statistics } from "./statistics.ts";
import { ThreadCalls } from "./thread-calls.ts";

/** Starts a machine on an image, and mounts it, with recovery if it needs any, or formats it. */
export function boot(image: DiskImage, options: BootOptions = {}): Kernel {
  return new Kernel(image, options);
}

export class Kernel extends ThreadCalls {
  readonly fileSystem: FileSystem;
  /** @internal What the machine works on: the caller's image, or a copy of it after a read-only boot. */
  readonly image: DiskImage;
  /** @internal */
  readonly machine: Machine;
  /** @internal */
  readonly scheduler: Scheduler;
  /** @internal */
  readonly volume: Volume;
  /** @internal */
  readonly paging: PagingOptions;
  private readonly disk: SynchDisk;
  private readonly readOnly: string | undefined;
  private readonly guard = new PolicyGuard();
  private hasHalted = false;

  /** @internal */
  constructor(image: DiskImage, options: BootOptions) {
    super();
    const switches = optimisationsOf(options);
    const policies = policiesOf({ ...options, ...switches }, this.guard);
    if (options.frames !== undefined) checkFrames(options.frames);
    this.paging = { frames: options.frames, replacementPolicy: policies.replacement };

    if (!options.format) checkMountable(image);
    const { readOnly = false } = options;
    if (readOnly !== false) this.readOnly = readOnly === true ? "the disk was booted read-only" : readOnly;
    // Recovery and swapping write to the disk even so.
    this.image = this.readOnly === undefined ? image : image.scratchCopy();
    this.machine = new Machine(this.image, options);
    this.scheduler = new Scheduler(this.machine.interrupts, this.machine.debug);
    this.disk = new SynchDisk(this.machine.disk, this.machine.interrupts, policies.disk, options.overdueTicks);
    const cache = new BlockCache(this.scheduler, this.disk, switches.cache, policies.eviction, switches.detours);
    options.observer?.starting({ image: this.image, scheduler: this.scheduler, disk: this.disk, cache });
    const { log = true, skew = true, unix = false } = typeof options.format === "object" ? options.format : {};
    const layout = options.format
      ? layoutToFormat(image.tracks, { log, skew, unix })
      : this.scheduler.run(fetchLayout(cache, image.tracks));
    const { defaultOwner = { uid: 0, gid: 0 } } = options;
    const clock = (): bigint => this.machine.clock();
    const volumeOptions = { ...switches, placement: policies.placement, clock, defaultOwner };
    this.volume = new Volume(this.scheduler, this.disk, cache, layout, volumeOptions);
    if (options.format) this.scheduler.run(format(this.volume));
    options.observer?.mounted(this.volume);
    this.fileSystem =
      this.readOnly === undefined ? new FileSystem(this.volume) : new ReadOnlyFileSystem(this.volume, this.readOnly);
    // A kernel that only looks at another's disk leaves the log where it is, so that the other can go on.
    if (!options.format) this.scheduler.run(this.fileSystem.recover(!this.machine.disk.claim.isShared));
  }

  /** @internal Why changes are refused, if they are. */
  get refusal(): string | undefined {
    return this.readOnly ?? this.volume.gate.refusal;
  }

  /** @internal False once the machine has halted or lost its power. */
  get isRunning(): boolean {
    return !this.hasHalted && !this.machine.interrupts.fault;
  }

  /**
   * Runs `body` as a thread, until it and every thread it forked have finished. Returns its result, or throws its
   * error, an error that no `join` received, a Deadlock, a PowerFailure or a PolicyError.
   */
  run<T>(body: Op<T>): T {
    this.checkNotHalted();
    return this.guard.reportingAfter(() => this.scheduler.run(body));
  }

  /** @internal Like `run`, a slice at a time. */
  start<T>(body: Op<T>): SlicedRun<T> {
    this.checkNotHalted();
    const { scheduler } = this;
    const main = scheduler.spawn("main", body);
    return {
      advance: (ticks, awaitsHost) => {
        try {
          return scheduler.runUntil(scheduler.interrupts.now + ticks) ? "finished" : "busy";
        } catch (error) {
          if (error instanceof Deadlock && awaitsHost?.()) return "waiting";
          throw error;
        }
      },
      result: () => this.guard.reportingAfter(() => scheduler.resultOf(main)),
    };
  }

  /** Runs a NOFF file from the disk, until it and every process that it started have ended. */
  runProgram(path: string, options: ProgramOptions = {}): Op<ProgramOutcome> {
    return runScripted(this, path, options);
  }

  /** Puts everything on the disk and stops the machine. Returns the final statistics. */
  halt(): Statistics {
    if (this.hasHalted) return this.statistics();
    this.scheduler.checkOutsideThreads();
    // Even if unmounting fails, nothing may run afterwards: it frees files that are still open.
    this.hasHalted = true;
    const { claim } = this.machine.disk;
    // Once the disk is another kernel's, there is nothing to tidy, but changes that are lost must still be reported.
    this.scheduler.run(claim.conflict ? this.fileSystem.sync() : this.fileSystem.unmount());
    claim.release();
    this.image.flush();
    return this.guard.reportingAfter(() => this.statistics());
  }

  statistics(): Statistics {
    const { interrupts, disk, counters } = this.machine;
    const { cache, journal } = this.volume;
    const { now: total, idleTicks: idle, systemTicks: system, userTicks: user } = interrupts;
    return {
      ticks: { total, idle, system, user },
      disk: {
        reads: disk.reads,
        writes: disk.writes,
        longestWait: this.disk.longestWait,
        overrides: this.disk.overrides,
      },
      console: { reads: counters.consoleReads, writes: counters.consoleWrites },
      pageFaults: counters.pageFaults,
      cache: {
        hits: cache.hits,
        misses: cache.misses,
        dataHits: cache.dataHits,
        dataMisses: cache.dataMisses,
        peak: cache.peakHeld,
        capacity: cache.capacity,
      },
      log: { commits: journal.commits, sectors: journal.blocksLogged },
    };
  }

  private checkNotHalted(): void {
    if (this.hasHalted) throw new Error("the machine has halted");
  }
}
