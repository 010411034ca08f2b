// A request's time, split into what the disk spent it on.

import type { TraceEntry } from "../../hal/disk.ts";
import { type DiskOperation, SEEK_TICKS_PER_TRACK, SLOT_TICKS, trackOf } from "../../hal/disk-timing.ts";

export const PHASES = ["seek", "rotation", "transfer", "idle"] as const;
export type Phase = (typeof PHASES)[number];

/** The seek comes first, then the rotation, and the transfer takes the last slot. */
export interface TimedRequest {
  readonly op: DiskOperation;
  readonly sector: number;
  /** The track that the head comes from. */
  readonly from: number;
  readonly start: number;
  readonly seek: number;
  readonly rotation: number;
  readonly end: number;
}

export function timed({ tick, op, sector, latency }: TraceEntry, from: number): TimedRequest {
  const positioning = latency - SLOT_TICKS;
  const seek = Math.min(Math.abs(trackOf(sector) - from) * SEEK_TICKS_PER_TRACK, positioning);
  return { op, sector, from, start: tick, seek, rotation: positioning - seek, end: tick + latency };
}
