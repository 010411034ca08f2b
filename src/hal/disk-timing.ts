// The disk's geometry, and how long a request takes.
//
// Time is cut into slots. During slot k, position k mod 32 of every track is under the head.

export const SECTOR_SIZE = 128;
export const SECTORS_PER_TRACK = 32;
export const STANDARD_TRACKS = 32;
export const SLOT_TICKS = 500;
export const SEEK_TICKS_PER_TRACK = 500;
export const TURN_TICKS = SLOT_TICKS * SECTORS_PER_TRACK;

export type DiskOperation = "read" | "write";

export function trackOf(sector: number): number {
  return Math.floor(sector / SECTORS_PER_TRACK);
}

/** How many sectors hold this many bytes. */
export function sectorsFor(bytes: number): number {
  return Math.ceil(bytes / SECTOR_SIZE);
}

export interface DiskTiming {
  /** What a request issued at `now` would take. Asking changes nothing. */
  latency(operation: DiskOperation, sector: number, now: number): number;
  /** Moves the head for a request issued at `now`. */
  moveTo(sector: number, now: number): void;
}

export class FlatTiming implements DiskTiming {
  latency(): number {
    return SLOT_TICKS;
  }

  moveTo(): void {}
}

/** Seek, rotation and a track buffer, as Nachos' REALISM option has them. */
export class RealisticTiming implements DiskTiming {
  private track = 0;
  private landingSlot = 0;

  latency(operation: DiskOperation, sector: number, now: number): number {
    const slot = this.firstSlotAfterSeek(sector, now);
    const isBuffered = trackOf(sector) === this.track && slot - this.landingSlot > slotsUntil(sector, this.landingSlot);
    if (operation === "read" && isBuffered) return SLOT_TICKS;
    return (slot + slotsUntil(sector, slot) + 1) * SLOT_TICKS - now;
  }

  moveTo(sector: number, now: number): void {
    if (trackOf(sector) === this.track) return;
    this.landingSlot = this.firstSlotAfterSeek(sector, now);
    this.track = trackOf(sector);
  }

  private firstSlotAfterSeek(sector: number, now: number): number {
    const seek = Math.abs(trackOf(sector) - this.track) * SEEK_TICKS_PER_TRACK;
    return Math.ceil((now + seek) / SLOT_TICKS);
  }
}

function slotsUntil(sector: number, slot: number): number {
  return (((sector - slot) % SECTORS_PER_TRACK) + SECTORS_PER_TRACK) % SECTORS_PER_TRACK;
}
