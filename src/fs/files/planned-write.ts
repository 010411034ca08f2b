// A write, and what it found in the file. That holds for as long as the file is locked.

import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import type { Op } from "../../threads/thread.ts";
import { isHole } from "./extent-list.ts";
import type { FileHeader } from "./file-header.ts";
import type { BlockRange } from "./placing.ts";

/** A write of more blocks than this is large. */
export const SMALL_WRITE = 16;
/** The most blocks in an overwrite that goes through the log by choice. */
export const SMALL_OVERWRITE = 8;

export interface Write {
  readonly data: Uint8Array;
  readonly position: number;
  readonly end: number;
}

export interface PlannedWrite extends Write {
  readonly range: BlockRange;
  readonly oldLength: number;
  /** How many of the range's blocks the file has, and how many it has not. */
  readonly existing: number;
  readonly holes: number;
  readonly startsInHole: boolean;
  readonly endsInHole: boolean;
}

export function* planWrite(header: FileHeader, data: Uint8Array, position: number): Op<PlannedWrite> {
  const end = position + data.length;
  const range = { first: Math.floor(position / SECTOR_SIZE), end: sectorsFor(end) };
  const oldLength = header.cachedLength() ?? (yield* header.length());
  let [holes, startsInHole, endsInHole] = [0, false, false];
  for (let index = range.first; index < range.end; ) {
    const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    if (isHole(run)) holes += Math.min(run.length, range.end - index);
    if (index === range.first) startsInHole = isHole(run);
    endsInHole = isHole(run);
    index += run.length;
  }
  const existing = range.end - range.first - holes;
  return { data, position, end, range, oldLength, existing, holes, startsInHole, endsInHole };
}

/** Only the first and the last block can be written in part. Beyond the old length there are only zeros. */
export function keepsOldBytes(write: PlannedWrite, index: number): boolean {
  const isPart =
    write.position > index * SECTOR_SIZE || write.end < Math.min((index + 1) * SECTOR_SIZE, write.oldLength);
  return isPart && !(index === write.range.first ? write.startsInHole : write.endsInHole);
}
