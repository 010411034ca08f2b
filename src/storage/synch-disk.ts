// SynchDisk: a queue of requests in front of the disk, which takes only one.
//
// The interrupt handler starts the next request. A woken thread would be 10 ticks late, miss the next sector's slot,
// and wait a whole turn for it.

import { assert } from "../hal/assert.ts";
import type { Disk } from "../hal/disk.ts";
import { type DiskOperation, TURN_TICKS, trackOf } from "../hal/disk-timing.ts";
import type { Interrupts } from "../hal/interrupts.ts";
import type { DiskPolicy } from "./disk-policy.ts";
import { FIRST_TRACK_ONLY, type Geometry, sectorOfBlock } from "./geometry.ts";

/** A request that has waited this long is overdue: only older requests are started before it. */
export const OVERDUE_TICKS = 8 * TURN_TICKS;

/** Why a request is made. write-behind.ts explains streams and detours; a commit and an install are the log's steps. */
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

export class SynchDisk {
  /** Set from the superblock, which lies on the one track that is never skewed. */
  geometry: Geometry = FIRST_TRACK_ONLY;
  /** The longest that any request has waited to start, in ticks. */
  longestWait = 0;
  /** Is told of each request just before the disk is. It costs no ticks. */
  observer: ((request: DiskRequest) => void) | undefined;
  /** Is asked, before each read starts, for a write that the disk can do on the way without delaying it. */
  detourTo: ((block: number) => DiskRequest | undefined) | undefined;
  private readonly queue: { readonly request: DiskRequest; readonly queuedAt: number }[] = [];

  constructor(
    private readonly disk: Disk,
    private readonly interrupts: Interrupts,
    private readonly policy: DiskPolicy,
  ) {}

  get isIdle(): boolean {
    return !this.disk.busy && this.queue.length === 0;
  }

  sectorOf(block: number): number {
    return sectorOfBlock(block, this.geometry);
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
    const waiting = this.queue.map(({ request: { op, block }, queuedAt }) => {
      const sector = this.sectorOf(block);
      const track = trackOf(sector);
      const waited = this.interrupts.now - queuedAt;
      return {
        op,
        sector,
        track,
        distance: track - this.disk.headTrack,
        waited,
        latency: this.disk.estimate(op, sector),
      };
    });
    return waiting.some(({ waited }) => waited >= OVERDUE_TICKS) ? 0 : this.policy(waiting);
  }
}
