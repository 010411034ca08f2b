// SynchDisk: the disk as the rest of the file system sees it. A call returns when its transfer is done.
//
// Every sector that is read or written passes through here, which makes this a good place for a cache.

import type { MachineDisk, Op } from "nachos";

export const SECTOR_SIZE = 128;

/** How many sectors it takes to hold this many bytes. */
export function sectorsFor(bytes: number): number {
  return Math.ceil(bytes / SECTOR_SIZE);
}

export class SynchDisk {
  constructor(private readonly device: MachineDisk) {}

  get sectors(): number {
    return this.device.sectors;
  }

  *readSector(sector: number): Op<Uint8Array> {
    return yield* this.device.read(sector);
  }

  *writeSector(sector: number, bytes: Uint8Array): Op {
    yield* this.device.write(sector, bytes);
  }
}
