// The commit record says which slots of the log count, and where their blocks belong. Writing it is what commits.
// On a disk without a log, it only says whether the disk is clean.

import { crc32 } from "../hal/bytes.ts";
import type { Op } from "../threads/thread.ts";
import type { Sector } from "./checksum.ts";
import type { Purpose } from "./synch-disk.ts";

/** Version 1's one record sector, and how many slots it can list. */
export const COMMIT_RECORD_BLOCK = 1;
export const MAX_LOG_SLOTS = 30;

export const RECORD_KIND = 0x4c;

export interface LoggedBlock {
  /** Where the block belongs. */
  readonly home: number;
  /** The block of the log that holds its latest committed contents. */
  readonly slot: number;
  readonly checksum: number;
}

export interface CommitRecord {
  readonly unclean: boolean;
  readonly blocks: readonly LoggedBlock[];
  /** How many blocks the free map marks free, if the format keeps count. */
  readonly freeBlocks: number | undefined;
}

/** Is told that mounting is about to leave track 0 for the log, which is on this track. */
export type OnTheWay = (track: number) => Op;

/** How one version of the format keeps its record. */
export interface RecordStore {
  /** The group on whose log track the next record will go. The log sets it in order to move. */
  logGroup: number;
  /** The block that the next record will start in. */
  readonly nextBlock: number;
  /** The slots that are taken by the continuation of the record on the disk. */
  readonly ownSlots: readonly number[];
  /** How many pointers a mount would follow to find the log. */
  readonly hops: number;
  /** The record was found without its mirror, so it should be written again before anything depends on it. */
  readonly needsRewriting: boolean;
  /** As much of a slot's checksum as the record has room for. */
  checksumOf(slot: Sector): number;
  fetchFrom(onTheWay?: OnTheWay): Op<CommitRecord>;
  /** Puts whatever does not fit in the record's first sector in the cache, bound for free slots. */
  prepare(record: CommitRecord, takeSlot: () => number): Op;
  /**
   * Writes the first sector, and returns once it is on the disk. That one write commits. Version 2 writes the sector
   * twice, and either copy is enough; mirrored-record.ts has the case of a log that has just moved.
   */
  writeBack(record: CommitRecord, purpose: Purpose): Op;
  /** Makes track 0 point straight to the log. */
  shortenPath(): Op;
}

/** It is taken backwards. Forwards, a sector that ends in its own CRC would always give the same value. */
export function slotChecksum({ bytes }: Sector): number {
  return crc32(bytes.toReversed());
}
