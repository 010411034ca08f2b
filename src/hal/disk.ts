// The disk device: it takes one request, for one sector, at a time, and interrupts when it is done.

import { assert } from "./assert.ts";
import type { Debug } from "./debug.ts";
import { type DiskOperation, type DiskTiming, trackOf } from "./disk-timing.ts";
import { type DiskImage, ImageError } from "./image.ts";
import { ImageClaim } from "./image-claim.ts";
import type { Interrupt, Interrupts } from "./interrupts.ts";

export interface TraceEntry {
  readonly tick: number;
  readonly op: DiskOperation;
  /** The physical sector. */
  readonly sector: number;
  readonly latency: number;
}

export interface DiskOptions {
  /** Power fails in place of the write that follows this many. */
  readonly crashAfter?: number | undefined;
  /** Called as each request starts. */
  readonly trace?: ((entry: TraceEntry) => void) | undefined;
}

export class PowerFailure extends Error {
  override readonly name = "PowerFailure";

  constructor(writes: number) {
    super(`simulated power failure after ${writes} disk ${writes === 1 ? "write" : "writes"}`);
  }
}

export class Disk {
  reads = 0;
  writes = 0;
  busy = false;
  headTrack = 0;
  readonly claim: ImageClaim;
  private onDone: (() => void) | undefined;
  private readonly completion: Interrupt = {
    device: "disk",
    handler: (): void => {
      this.busy = false;
      this.onDone?.();
    },
  };

  constructor(
    readonly image: DiskImage,
    private readonly timing: DiskTiming,
    private readonly interrupts: Interrupts,
    private readonly debug: Debug,
    private readonly options: DiskOptions,
  ) {
    this.claim = new ImageClaim(image);
  }

  /** What a request would take if it were issued now. */
  estimate(operation: DiskOperation, sector: number): number {
    return this.timing.latency(operation, sector, this.interrupts.now);
  }

  /** Starts a transfer between `buffer` and a sector. A write stores what the buffer holds at this moment. */
  request(op: DiskOperation, sector: number, buffer: Uint8Array, onDone: () => void): void {
    assert(!this.busy, "the disk takes one request at a time");
    this.busy = true;
    this.interrupts.fault ??= this.transfer(op, sector, buffer);
    if (this.interrupts.fault) {
      this.claim.release();
      return;
    }

    const tick = this.interrupts.now;
    const latency = this.estimate(op, sector);
    this.timing.moveTo(sector, tick);
    this.headTrack = trackOf(sector);
    this.trace({ tick, op, sector, latency });
    this.debug.disk?.(`tick ${tick}: ${op} sector ${sector}, latency ${latency}`);
    this.onDone = onDone;
    this.interrupts.schedule(this.completion, latency);
  }

  /** Has the host store the writes so far. If it cannot, the machine stops dead. */
  flush(): void {
    this.interrupts.fault ??= imageErrorOf(() => this.image.flush());
  }

  /** A trace that throws stops the machine dead, like any other fault. */
  private trace(entry: TraceEntry): void {
    try {
      this.options.trace?.(entry);
    } catch (error) {
      this.interrupts.fault =
        error instanceof Error ? error : new Error(`the trace threw ${String(error)}`, { cause: error });
    }
  }

  /** Returns a fault and does not throw it: a throw would unwind the running thread through its `finally` blocks. */
  private transfer(op: DiskOperation, sector: number, buffer: Uint8Array): Error | undefined {
    if (op === "read") {
      this.reads++;
      return imageErrorOf(() => buffer.set(this.image.sector(sector)));
    }
    if (this.writes === this.options.crashAfter) return new PowerFailure(this.writes);
    const fault = this.claim.conflict ?? imageErrorOf(() => this.image.writeSector(sector, buffer));
    if (fault) return fault;
    this.writes++;
    this.claim.excludeOthers();
    return undefined;
  }
}

function imageErrorOf(access: () => void): ImageError | undefined {
  try {
    access();
    return undefined;
  } catch (error) {
    if (error instanceof ImageError) return error;
    throw error;
  }
}
