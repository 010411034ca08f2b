// The queue in front of a student's disk. Unlike the kernel's SynchDisk it has no skew and no bound on a wait: those
// are the student's to add.

import type { Disk } from "../../hal/disk.ts";
import type { DiskOperation } from "../../hal/disk-timing.ts";
import type { DiskPolicy } from "../../storage/disk-policy.ts";
import { waitingRequest } from "../../storage/synch-disk.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op } from "../../threads/thread.ts";
import { WaitQueue } from "../../threads/wait-queue.ts";

export interface Request {
  readonly op: DiskOperation;
  readonly sector: number;
  readonly buffer: Uint8Array;
  readonly queuedAt: number;
  readonly waiters: WaitQueue;
  isDone: boolean;
}

export class DiskQueue {
  /** The longest that any request has waited to start, in ticks. */
  longestWait = 0;
  private readonly queue: Request[] = [];

  constructor(
    private readonly disk: Disk,
    private readonly scheduler: Scheduler,
    private readonly policy: DiskPolicy | undefined,
  ) {}

  submit(op: DiskOperation, sector: number, buffer: Uint8Array): Request {
    const waiters = new WaitQueue(this.scheduler, `the disk to ${op} sector ${sector}`);
    const request = { op, sector, buffer, queuedAt: this.scheduler.interrupts.now, waiters, isDone: false };
    this.queue.push(request);
    this.startNext();
    return request;
  }

  /** One critical section, whether or not there is anything to wait for. */
  waitFor(request: Request): Op {
    return request.isDone ? this.scheduler.preemptionPoint() : request.waiters.wait();
  }

  private startNext(): void {
    const request = this.disk.busy ? undefined : this.choose();
    if (!request) return;
    this.queue.splice(this.queue.indexOf(request), 1);
    this.longestWait = Math.max(this.longestWait, this.scheduler.interrupts.now - request.queuedAt);
    this.disk.request(request.op, request.sector, request.buffer, () => {
      request.isDone = true;
      request.waiters.wakeAll();
      this.startNext();
    });
  }

  /** The policy is shown only the oldest request for each sector, so a read cannot pass the write that it follows. */
  private choose(): Request | undefined {
    if (!this.policy || this.queue.length < 2) return this.queue[0];
    const seen = new Set<number>();
    const choices = this.queue.filter(({ sector }) => !seen.has(sector) && seen.add(sector));
    if (choices.length < 2) return choices[0];
    const { now } = this.scheduler.interrupts;
    const waiting = choices.map(({ op, sector, queuedAt }) => waitingRequest(this.disk, op, sector, now - queuedAt));
    return choices[this.policy(waiting)];
  }
}
