// Chooses how a write is made all or nothing. The log writes every block twice and has few slots, but it leaves the file
// where it is. Copy-on-write writes every block once, but it needs free blocks, and it scatters the file unless many
// neighbours are replaced together.

import { SECTOR_SIZE, SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import { type PlannedWrite, SMALL_WRITE, slotsInPlace } from "./planned-write.ts";
import { copyOnWrite, inPieces, largeCopyOnWrite, largeLogged, logged, type Strategy } from "./write-strategies.ts";

/** An overwrite of up to this many blocks is best logged. */
const SMALL_OVERWRITE = 8;
/** If this many threads share each commit, they are a crowd. */
const CROWD = 3;

/** The strategies to try, best first. The last one needs no room for a second copy, so it never declines. */
export function chooseStrategies(write: PlannedWrite): Strategy[] {
  const { layout, journal } = write.header.volume;
  const isLarge = write.range.end - write.range.first > SMALL_WRITE;
  const isProtected = layout.log && !write.isTemporary;
  const fitsInLog = isProtected ? slotsInPlace(write) <= journal.capacity : write.existing <= SMALL_WRITE;

  let inPlace = logged;
  if (!fitsInLog) inPlace = inPieces;
  else if (isLarge && write.holes > 0) inPlace = largeLogged;

  if (isProtected && isLarge && write.existing > SMALL_OVERWRITE) return [largeCopyOnWrite, inPlace];
  if (isProtected && !isLarge && isWorthCopying(write)) return [copyOnWrite, inPlace];
  return [inPlace];
}

/** Only the speed depends on this. */
function isWorthCopying({ header, existing, end, oldLength, seriesStart }: PlannedWrite): boolean {
  const { options, gate } = header.volume;
  if (!options.relocation || existing === 0) return false;
  // When many threads append and sync, the last blocks of their files would crowd their headers out of the log.
  if (end > oldLength) return gate.lastGroupSize >= CROWD;
  // When a long file is being rewritten in order, its new blocks will lie side by side.
  return oldLength - seriesStart > SECTORS_PER_TRACK * SECTOR_SIZE && end - seriesStart > SMALL_OVERWRITE * SECTOR_SIZE;
}
