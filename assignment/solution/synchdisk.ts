// SynchDisk: the disk as the rest of the file system sees it. Only this file knows of tracks and of the head.

import type { DiskPolicy, DiskTransfer, MachineDisk, Op } from "nachos";
import { ELEVATOR, SKEW } from "./tuning.ts";

export const SECTOR_SIZE = 128;
const SECTORS_PER_TRACK = 32;

/** A sector's number, and the bytes that are to be written there. */
export type SectorWrite = readonly [sector: number, bytes: Uint8Array];

export class SynchDisk {
  constructor(private readonly device: MachineDisk) {}

  *readSector(sector: number): Op<Uint8Array> {
    return yield* this.device.read(physical(sector));
  }

  *writeSector(sector: number, bytes: Uint8Array): Op {
    yield* this.device.write(physical(sector), bytes);
  }

  /**
   * Queues all the writes before it waits for any, so they land in no particular order. A thread that waited for one
   * before it asked for the next would be 10 ticks late for it, and lose a whole turn of the disk each time.
   */
  *writeAll(writes: readonly SectorWrite[]): Op {
    const transfers = writes.map(([sector, bytes]) => this.startWrite(sector, bytes));
    for (const transfer of transfers) yield* transfer.wait();
  }

  startRead(sector: number): DiskTransfer<Uint8Array> {
    return this.device.startRead(physical(sector));
  }

  startWrite(sector: number, bytes: Uint8Array): DiskTransfer {
    return this.device.startWrite(physical(sector), bytes);
  }
}

/**
 * One sector goes by while the head moves to the next track, so without skew the head would just miss that track's
 * first sector. Track t is therefore turned by t places: our sectors 31, 32 and 33 are the disk's 31, 33 and 34.
 */
function physical(sector: number): number {
  if (!SKEW) return sector;
  const track = Math.floor(sector / SECTORS_PER_TRACK);
  return track * SECTORS_PER_TRACK + ((sector + track) % SECTORS_PER_TRACK);
}

/**
 * The elevator, in its circular form: the head works its way up the tracks, and then starts again from the lowest that
 * has a request. On a track, it takes the sector that comes round first.
 */
export const elevator: DiskPolicy = (queue): number => {
  if (!ELEVATOR) return 0;
  const ahead = queue.filter((request) => request.distance >= 0);
  const track = Math.min(...(ahead.length > 0 ? ahead : queue).map((request) => request.track));
  const latencies = queue.map((request) => (request.track === track ? request.latency : Number.POSITIVE_INFINITY));
  return latencies.indexOf(Math.min(...latencies));
};
