// A write, and what it found in the file. That stays true for as long as the file is locked.

import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import type { ReadWriteLock } from "../../threads/read-write-lock.ts";
import type { Op } from "../../threads/thread.ts";
import { NO_BLOCK } from "../layout.ts";
import { isHole } from "./extent-list.ts";
import type { FileHeader } from "./file-header.ts";
import type { WriteHistory } from "./write-history.ts";

/** A write of more blocks than this is large. It would keep a commit waiting too long to be one transaction. */
export const SMALL_WRITE = 16;

/** Blocks of a file, by their index in it: from `first` up to, but not including, `end`. */
export interface BlockRange {
  readonly first: number;
  readonly end: number;
}

export interface Write {
  readonly header: FileHeader;
  /** The file's lock, which the writer holds exclusively. */
  readonly lock: ReadWriteLock;
  readonly data: Uint8Array;
  readonly position: number;
  /** Where the series of writes that this one continues began. It is `position` if there is none. */
  readonly seriesStart: number;
  /** A file that never had a name does not outlive a crash, so its data is not logged. */
  readonly isTemporary: boolean;
  readonly history: WriteHistory;
}

export interface PlannedWrite extends Write {
  readonly end: number;
  readonly range: BlockRange;
  readonly oldLength: number;
  /** How many of the range's blocks the file has, and how many are holes or lie beyond its end. */
  readonly existing: number;
  readonly holes: number;
  readonly hasIndexSectors: boolean;
  readonly startsInHole: boolean;
  readonly endsInHole: boolean;
}

export function* planWrite(write: Write): Op<PlannedWrite> {
  const { header, data, position } = write;
  const end = position + data.length;
  const range = { first: Math.floor(position / SECTOR_SIZE), end: sectorsFor(end) };
  const { volume } = header;
  const sector = volume.cached(header.block, "file") ?? (yield* volume.read(header.block, "file"));
  const oldLength = volume.layout.field.size.get(sector);
  const hasIndexSectors = volume.layout.field.next.get(sector) !== NO_BLOCK;
  let [holes, startsInHole, endsInHole] = [0, false, false];
  for (let index = range.first; index < range.end; ) {
    const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    if (isHole(run)) holes += Math.min(run.length, range.end - index);
    if (index === range.first) startsInHole = isHole(run);
    endsInHole = isHole(run);
    index += run.length;
  }
  const existing = range.end - range.first - holes;
  return { ...write, end, range, oldLength, existing, holes, hasIndexSectors, startsInHole, endsInHole };
}

/** Whether the block holds bytes that the write must keep. Only its first and last blocks can. */
export function keepsOldBytes(write: PlannedWrite, index: number): boolean {
  const isPart =
    write.position > index * SECTOR_SIZE || write.end < Math.min((index + 1) * SECTOR_SIZE, write.oldLength);
  return isPart && !(index === write.range.first ? write.startsInHole : write.endsInHole);
}

/**
 * The log slots that a write takes besides those of its data: for the header, and for a node of the list of extents.
 */
export function slotsForHeader(write: PlannedWrite, getsNewBlocks: boolean): number {
  if (getsNewBlocks) return write.hasIndexSectors ? 2 : 1;
  return write.end > write.oldLength || (write.header.volume.layout.unix && !write.isTemporary) ? 1 : 0;
}

/** The log slots that a write takes if its existing blocks are overwritten in place. */
export function slotsInPlace(write: PlannedWrite): number {
  return (write.isTemporary ? 0 : write.existing) + slotsForHeader(write, write.holes > 0);
}
