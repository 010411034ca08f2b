// Where things are on the disk. With the standard 1,024 sectors:
//
//   sector   0           1              2                 3          4            5 to 32   33 to 1,023
//            superblock  commit record  root's header     free map   orphan map   the log   headers, indirect
//                                                                                           sectors and data
//
// A sector's number takes two bytes. No file ever has sector 0, so a pointer of 0 can mean "none".

import { SECTOR_SIZE } from "./synchdisk.ts";

export const SUPERBLOCK_SECTOR = 0;
export const COMMIT_RECORD_SECTOR = 1;
export const ROOT_SECTOR = 2;
export const FIRST_MAP_SECTOR = 3;
export const NO_SECTOR = 0;

/** How many sectors one transaction may change, besides the maps. */
export const LOG_CAPACITY = 26;

/** The maps stay in memory, where they take room from the cache. So the rest of a larger disk is left unused. */
const MAX_SECTORS = 4096;

export class Layout {
  readonly sectors: number;
  /** The size of each map. */
  readonly mapSectors: number;
  readonly logStart: number;
  readonly dataStart: number;

  constructor(diskSectors: number) {
    this.sectors = Math.min(diskSectors, MAX_SECTORS);
    this.mapSectors = Math.ceil(this.sectors / (8 * SECTOR_SIZE));
    this.logStart = FIRST_MAP_SECTOR + 2 * this.mapSectors;
    this.dataStart = this.logStart + LOG_CAPACITY + 2 * this.mapSectors;
  }
}
