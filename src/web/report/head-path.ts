// Where the head went, and on what the disk spent its time.

import type { TraceEntry } from "../../hal/disk.ts";
import { RealisticTiming, SEEK_TICKS_PER_TRACK, SLOT_TICKS, trackOf } from "../../hal/disk-timing.ts";

/** A page keeps this many requests of one run. The totals count them all. */
export const MOST_STEPS = 200_000;

export const PHASES = ["seek", "rotation", "transfer", "idle"] as const;
export type Phase = (typeof PHASES)[number];

/** One request: the ticks of each phase in the order they pass, then what was moved. Short, as a page holds many. */
export type Step = readonly [idle: number, seek: number, rotation: number, sector: number, isWrite: 0 | 1];

export class HeadPath {
  readonly steps: Step[] = [];
  readonly ticks: Record<Phase, number> = { seek: 0, rotation: 0, transfer: 0, idle: 0 };
  requests = 0;
  /** When the last request finished. */
  end = 0;
  /** Every request took one slot, as with --no-realism. */
  isFlat = true;
  /** Every request took what the timing rules say. */
  isRealistic = true;
  private readonly timing = new RealisticTiming();
  private track = 0;

  /** Requests come in order, and do not overlap. */
  add({ tick, op, sector, latency }: TraceEntry): void {
    const idle = tick - this.end;
    const positioning = latency - SLOT_TICKS;
    const seek = Math.min(Math.abs(trackOf(sector) - this.track) * SEEK_TICKS_PER_TRACK, positioning);
    const rotation = positioning - seek;
    if (++this.requests <= MOST_STEPS) this.steps.push([idle, seek, rotation, sector, op === "write" ? 1 : 0]);
    this.ticks.idle += idle;
    this.ticks.seek += seek;
    this.ticks.rotation += rotation;
    this.ticks.transfer += SLOT_TICKS;

    this.isFlat &&= latency === SLOT_TICKS;
    this.isRealistic &&= latency === this.timing.latency(op, sector, tick);
    this.timing.moveTo(sector, tick);
    this.track = trackOf(sector);
    this.end = tick + latency;
  }

  /** The machine ran on after the last request. */
  idleUntil(tick: number): void {
    this.ticks.idle += tick - this.end;
    this.end = tick;
  }
}
