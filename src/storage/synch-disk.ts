// SynchDisk: a queue of requests in front of the disk, which takes only one.
//
// The interrupt handler starts the next request. A woken thread would be 10 ticks late, by when the next sector has
// begun to pass under the head, and the request would wait a whole turn for it to come round again.

import { assert } from "../hal/assert.ts";
import type { Disk } from "../hal/disk.ts";
import { type DiskOperation, SEEK_TICKS_PER_TRACK, SLOT_TICKS, TURN_TICKS, trackOf } from "../hal/disk-timing.ts";
import type { Interrupts } from "../hal/interrupts.ts";
import { type DiskPolicy, shortestPositioningTime, type WaitingRequest } from "./disk-policy.ts";
import { FIRST_TRACK_ONLY, type Geometry, sectorOfBlock, trackOfBlock } from "./geometry.ts";

/** A request that has waited this long is overdue: only older requests are started before it, so none starves. */
export const OVERDUE_TICKS = 8 * TURN_TICKS;

/**
 * Why a request is made. write-behind.ts explains streams and detours. "install" is a write of the log's checkpoint.
 */
export type Purpose = "read" | "read ahead" | "stream" | "make room" | "detour" | "flush" | "commit" | "install";

export interface DiskRequest {
  readonly purpose: Purpose;
  readonly op: DiskOperation;
  readonly block: number;
  readonly buffer: Uint8Array;
  /** Called as the request leaves the queue, which is when a write takes the buffer's contents. */
  readonly onStart?: () => void;
  /** Called from the interrupt handler. It may submit requests. */
  readonly onDone: () => void;
}

/** What a disk policy is told of a request that has waited for so many ticks. */
export function waitingRequest(disk: Disk, op: DiskOperation, sector: number, waited: number): WaitingRequest {
  const track = trackOf(sector);
  return { op, sector, track, distance: track - disk.headTrack, waited, latency: disk.estimate(op, sector) };
}

export class SynchDisk {
  /** Set once the superblock has been read. */
  geometry: Geometry = FIRST_TRACK_ONLY;
  /** The longest that any request has waited to start, in ticks. */
  longestWait = 0;
  /** How often an overdue request was started without asking the policy. */
  overrides = 0;
  /** Is told of each request just before the disk is. It costs no ticks. */
  observer: ((request: DiskRequest) => void) | undefined;
  /** Is asked, before each read starts, for a write that the disk can do on the way without delaying it. */
  detourTo: ((block: number) => DiskRequest | undefined) | undefined;
  private readonly queue: { readonly request: DiskRequest; readonly queuedAt: number }[] = [];

  constructor(
    private readonly disk: Disk,
    private readonly interrupts: Interrupts,
    private readonly policy: DiskPolicy,
    /** On a large disk one seek takes longer than OVERDUE_TICKS, so a request may wait for a trip there and back. */
    readonly overdueTicks: number = Math.max(OVERDUE_TICKS, 2 * disk.image.tracks * SEEK_TICKS_PER_TRACK),
  ) {}

  get now(): number {
    return this.interrupts.now;
  }

  get headTrack(): number {
    return this.disk.headTrack;
  }

  get isIdle(): boolean {
    return !this.disk.busy && this.queue.length === 0;
  }

  sectorOf(block: number): number {
    return sectorOfBlock(block, this.geometry);
  }

  trackOf(block: number): number {
    return trackOfBlock(block, this.geometry);
  }

  /** The ticks that the transfer would take, if it were started now. */
  latencyOf(op: DiskOperation, block: number): number {
    return this.disk.estimate(op, this.sectorOf(block));
  }

  /** Queues requests together, so that the policy sees them all before the first one starts. */
  submit(requests: readonly DiskRequest[]): void {
    for (const request of requests) this.queue.push({ request, queuedAt: this.interrupts.now });
    this.startNext();
  }

  /** Takes a request back. Returns false if it has started. */
  withdraw(request: DiskRequest): boolean {
    const position = this.queue.findIndex((queued) => queued.request === request);
    if (position >= 0) this.queue.splice(position, 1);
    return position >= 0;
  }

  /**
   * Makes the writes so far durable before any later one. The simulated disk needs no such thing, so it costs no ticks.
   * But the image is a file, and a host that loses power may have stored its pages in any order.
   */
  barrier(): void {
    this.disk.flush();
  }

  private startNext(): void {
    if (this.disk.busy || this.queue.length === 0) return;
    const position = this.choose();
    const next = this.queue[position];
    assert(next, "the disk policy returns an index into the queue");
    const detour = next.request.op === "read" ? this.detourTo?.(next.request.block) : undefined;
    if (!detour) {
      this.queue.splice(position, 1);
      this.longestWait = Math.max(this.longestWait, this.interrupts.now - next.queuedAt);
    }
    this.start(detour ?? next.request);
  }

  private start(request: DiskRequest): void {
    request.onStart?.();
    this.observer?.(request);
    this.disk.request(request.op, this.sectorOf(request.block), request.buffer, () => {
      request.onDone();
      this.startNext();
    });
  }

  private choose(): number {
    if (this.queue.length === 1) return 0;
    if (this.interrupts.now - (this.queue[0]?.queuedAt ?? 0) >= this.overdueTicks) {
      this.overrides++;
      return 0;
    }
    // No request takes less than a slot, so in a run of consecutive sectors the usual policy need not be asked.
    const oldest = this.queue[0]?.request;
    if (this.policy === shortestPositioningTime && oldest && this.latencyOf(oldest.op, oldest.block) === SLOT_TICKS)
      return 0;
    const waiting = this.queue.map(({ request: { op, block }, queuedAt }) =>
      waitingRequest(this.disk, op, this.sectorOf(block), this.interrupts.now - queuedAt),
    );
    return this.policy(waiting);
  }
}
