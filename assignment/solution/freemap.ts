// FreeMap: which sectors are in use. It stays in memory, and the log writes it with every commit.
//
// After a power failure the disk goes back to the last commit, so what was in use then matters too:
//
//   in use now   at the last commit
//   no           no                   available
//   yes          no                   fresh: nothing that would survive a crash points to it
//   yes          yes                  in use
//   no           yes                  freed, but not available: a crash would bring its file back
//
// No method but `fetchFrom` waits, so each is atomic and needs no lock.

import type { Op } from "nachos";
import { Bitmap } from "./bitmap.ts";
import { FIRST_MAP_SECTOR, type Layout } from "./layout.ts";
import type { SectorWrite, SynchDisk } from "./synchdisk.ts";

export class FreeMap {
  /** How many sectors can be reserved now. */
  available = 0;
  /** How many more will be available after the next commit. */
  freedSinceCommit = 0;
  hasChanged = false;
  private readonly inUse: Bitmap;
  private readonly committed: Bitmap;
  /** The headers of files that have been removed but not yet freed. If the power fails, `mount` frees them. */
  private readonly orphanMap: Bitmap;

  /** Starts as the map of an empty file system. */
  constructor(private readonly layout: Layout) {
    this.inUse = new Bitmap(FIRST_MAP_SECTOR, layout.mapSectors);
    this.committed = new Bitmap(FIRST_MAP_SECTOR, layout.mapSectors);
    this.orphanMap = new Bitmap(FIRST_MAP_SECTOR + layout.mapSectors, layout.mapSectors);
    for (let sector = 0; sector < layout.dataStart; sector++) this.inUse.mark(sector);
  }

  *fetchFrom(disk: SynchDisk): Op {
    yield* this.inUse.fetchFrom(disk);
    yield* this.orphanMap.fetchFrom(disk);
    this.committed.bytes.set(this.inUse.bytes);
    this.available = this.layout.sectors - this.inUse.marked().length;
  }

  /** What it takes to put the maps on the disk. */
  writes(): SectorWrite[] {
    return [...this.inUse.writes(), ...this.orphanMap.writes()];
  }

  afterCommit(): void {
    this.committed.bytes.set(this.inUse.bytes);
    this.available += this.freedSinceCommit;
    this.freedSinceCommit = 0;
    this.hasChanged = false;
  }

  isFresh(sector: number): boolean {
    return !this.committed.test(sector);
  }

  /** Sets sectors aside for a call, so that it cannot run out of them half way. It must go on to allocate them all. */
  reserve(count: number): void {
    this.available -= count;
  }

  /** Takes a sector that has been reserved: the first available one after `near`, which keeps a file together. */
  allocate(near: number): number {
    for (let step = 1; step <= this.layout.sectors; step++) {
      const sector = (near + step) % this.layout.sectors;
      if (this.inUse.test(sector) || this.committed.test(sector)) continue;
      this.inUse.mark(sector);
      this.hasChanged = true;
      return sector;
    }
    throw new Error("a sector was allocated that had not been reserved");
  }

  free(sector: number): void {
    this.inUse.clear(sector);
    this.orphanMap.clear(sector);
    if (this.isFresh(sector)) this.available++;
    else this.freedSinceCommit++;
    this.hasChanged = true;
  }

  addOrphan(headerSector: number): void {
    this.orphanMap.mark(headerSector);
    this.hasChanged = true;
  }

  orphans(): number[] {
    return this.orphanMap.marked();
  }
}
