// CourseKernel: one machine that runs a student's file system, from boot to halt.

import { describe } from "../../hal/describe.ts";
import { SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import type { DiskImage } from "../../hal/image.ts";
import { Machine as Hardware, type MachineOptions } from "../../hal/machine.ts";
import { PolicyGuard } from "../../kernel/policy-guard.ts";
import type { Statistics } from "../../kernel/statistics.ts";
import { ThreadCalls } from "../../kernel/thread-calls.ts";
import { firstComeFirstServed, type WaitingRequest } from "../../storage/disk-policy.ts";
import { Scheduler } from "../../threads/scheduler.ts";
import type { Op, Thread } from "../../threads/thread.ts";
import { DiskQueue } from "./disk-queue.ts";
import { InterfaceError, Stuck } from "./errors.ts";
import type { Submission } from "./interface.ts";
import { machineCallsOf } from "./machine-call.ts";
import { fileCallsOf, StudentObject } from "./student-calls.ts";
import { sleep, studentMachine } from "./student-machine.ts";
import type { BootedSystem, FileCalls } from "./system.ts";
import { Watchdog } from "./watchdog.ts";

export interface CourseOptions extends MachineOptions {
  /** Calls the submission's `format` before its `mount`. */
  readonly format?: boolean | undefined;
  /** Stops the machine with an error once this many ticks have passed. */
  readonly tickLimit?: number | undefined;
}

export class CourseKernel extends ThreadCalls implements BootedSystem {
  readonly fileSystem: FileCalls;
  readonly machine: Hardware;
  readonly scheduler: Scheduler;
  private readonly queue: DiskQueue;
  private readonly watchdog: Watchdog;
  private readonly mounted: StudentObject;
  private readonly guard = new PolicyGuard();
  /** The threads that `run` waits for. Those that the file system forks are not among them. */
  private readonly callers: Thread[] = [];
  private hasHalted = false;

  constructor(
    submission: Submission,
    readonly image: DiskImage,
    options: CourseOptions = {},
  ) {
    super();
    const { diskPolicy } = submission;
    if (diskPolicy !== undefined && typeof diskPolicy !== "function") {
      throw new InterfaceError(`diskPolicy must be a function, not ${describe(diskPolicy)}`);
    }
    this.machine = new Hardware(image, options);
    this.scheduler = new Scheduler(this.machine.interrupts, this.machine.debug);
    const policy =
      diskPolicy && this.guard.choosing<WaitingRequest, void>("diskPolicy", diskPolicy, firstComeFirstServed);
    this.queue = new DiskQueue(this.machine.disk, this.scheduler, policy);
    this.watchdog = new Watchdog(this.machine);
    if (options.tickLimit !== undefined) this.limitTicks(options.tickLimit);

    const call = machineCallsOf(this.scheduler);
    const machine = studentMachine(this.scheduler, this.queue, image.tracks * SECTORS_PER_TRACK, call);
    const module = new StudentObject(this.scheduler, this.watchdog, submission, "the module");
    if (options.format) this.run(module.call("format", [machine]));
    this.mounted = this.run(module.callForObject("mount", [machine], "the file system"));
    this.fileSystem = fileCallsOf(this.mounted);
  }

  /** Whether the submission's file system has a call. One that it lacks throws a MissingCall. */
  has(call: keyof FileCalls | "unmount"): boolean {
    return this.mounted.has(call);
  }

  /** Stops the machine with a Stuck this many ticks from now, in place of any earlier limit. */
  limitTicks(ticks: number): void {
    this.watchdog.limitTicks(ticks);
  }

  /** Throws the error of `body` or of a thread that nobody joined, a Stuck, a PowerFailure or a PolicyError. */
  run<T>(body: Op<T>): T {
    if (this.hasHalted) throw new Error("the machine has halted");
    const { scheduler, callers } = this;
    scheduler.checkOutsideThreads();
    const main = scheduler.spawn("main", body);
    callers.push(main);
    const isUnfinished = (): boolean => {
      while (callers.at(-1)?.outcome) callers.pop();
      return callers.length > 0;
    };
    return this.guard.reportingAfter(() => {
      try {
        if (scheduler.runWhile(isUnfinished)) return scheduler.resultOf(main);
        throw new Stuck("deadlock", "deadlock");
      } catch (error) {
        throw error instanceof Stuck ? error.on(scheduler) : error;
      } finally {
        callers.length = 0;
      }
    });
  }

  override *fork<T>(name: string, body: Op<T>): Op<Thread<T>> {
    const thread = yield* this.scheduler.fork(name, body);
    this.callers.push(thread);
    return thread;
  }

  *sleep(ticks: number): Op {
    yield* sleep(this.scheduler, ticks);
  }

  /** After `unmount` no thread runs, but the disk finishes its queue. */
  halt(): Statistics {
    if (this.hasHalted) return this.statistics();
    this.scheduler.checkOutsideThreads();
    const { interrupts, disk } = this.machine;
    try {
      this.run(this.mounted.call("unmount", []));
      while (disk.busy && !interrupts.fault) interrupts.idle();
      if (interrupts.fault) throw interrupts.fault;
    } finally {
      this.hasHalted = true;
      disk.claim.release();
    }
    this.image.flush();
    return this.guard.reportingAfter(() => this.statistics());
  }

  /** The submission's cache and log cannot be seen, so their figures are zero. */
  statistics(): Statistics {
    const { interrupts, disk } = this.machine;
    return {
      ticks: { total: interrupts.now, idle: interrupts.idleTicks, system: interrupts.systemTicks, user: 0 },
      disk: { reads: disk.reads, writes: disk.writes, longestWait: this.queue.longestWait, overrides: 0 },
      console: { reads: 0, writes: 0 },
      pageFaults: 0,
      cache: { hits: 0, misses: 0, dataHits: 0, dataMisses: 0, peak: 0, capacity: 0 },
      log: { commits: 0, sectors: 0 },
    };
  }
}
