// Chooses how a write is made all or nothing. The log writes every block twice and has few slots, but it leaves the
// file where it is. Copy-on-write writes every block once, but it needs free blocks, and it scatters the file unless
// many neighbours are replaced together.

import { SECTOR_SIZE, SECTORS_PER_TRACK, sectorsFor } from "../../hal/disk-timing.ts";
import type { Op } from "../../threads/thread.ts";
import { extentsPerNode } from "./extent-list.ts";
import type { CopyReason } from "./placing.ts";
import { type PlannedWrite, SMALL_WRITE, slotsInPlace } from "./planned-write.ts";
import { copyOnWrite, inPieces, largeCopyOnWrite, largeLogged, logged } from "./write-strategies.ts";

/** Overwriting up to this many blocks, in one call or in several, is never worth copy-on-write. */
const SMALL_OVERWRITE = 8;
/** If this many threads share each commit, they are a crowd. */
const CROWD = 3;

export interface Strategies {
  /** It is tried first, and returns false if the disk has no room for a second copy of the blocks. */
  readonly copy?: (write: PlannedWrite) => Op<boolean>;
  readonly inPlace: (write: PlannedWrite) => Op;
}

export function chooseStrategies(write: PlannedWrite): Strategies {
  const { layout, journal } = write.header.volume;
  const isLarge = write.range.end - write.range.first > SMALL_WRITE;
  const isProtected = layout.log && !write.isTemporary;
  const fitsInLog = isProtected ? slotsInPlace(write) <= journal.capacity : write.existing <= SMALL_WRITE;

  let inPlace = logged;
  if (!fitsInLog) inPlace = inPieces;
  else if (isLarge && write.holes > 0) inPlace = largeLogged;

  if (isProtected && isLarge && write.existing > SMALL_OVERWRITE) return { copy: largeCopyOnWrite, inPlace };
  const reason = isProtected && !isLarge ? reasonToCopy(write) : undefined;
  return reason ? { copy: () => copyOnWrite(write, reason), inPlace } : { inPlace };
}

/** Why a small overwrite is better copied than logged, if it is. Only the speed depends on this. */
function reasonToCopy(write: PlannedWrite): CopyReason | undefined {
  const { header, history, existing, end, oldLength, seriesStart } = write;
  const { options, gate, layout, cache, journal } = header.volume;
  if (!options.relocation || existing === 0) return undefined;
  if (end > oldLength) return gate.lastGroupSize >= CROWD ? "crowd" : undefined;
  const isLong =
    oldLength - seriesStart > SECTORS_PER_TRACK * SECTOR_SIZE && end - seriesStart > SMALL_OVERWRITE * SECTOR_SIZE;
  if (isLong) return "rewrite";
  // When half of a file has been copied at random, old and new blocks alternate, and it has about one extent for two
  // blocks. Copying is worth it only if that list of extents would fit in a third of the cache.
  const isListShort = sectorsFor(oldLength) / 2 <= (extentsPerNode(layout, "index") * cache.capacity) / 3;
  const wouldFillLog = history.scatteredOverwrites > SMALL_OVERWRITE && journal.room < journal.capacity / 2;
  return layout.unix && wouldFillLog && isListShort ? "scatter" : undefined;
}
