// A small overwrite normally goes through the log, and so is written twice. Relocated, it goes to new blocks, where it
// is written once, and only the header is logged. That pays in two cases:
//
//   to a long run   a long file is being rewritten in order, so the new blocks will lie side by side;
//   near the log    many threads append and sync, and their last blocks would crowd their headers out of the log.

import { SECTOR_SIZE, SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import { isHole } from "./extent-list.ts";
import type { FileHeader } from "./file-header.ts";
import { placeBlocks, type Relocation } from "./placing.ts";
import { keepsOldBytes, type PlannedWrite, SMALL_OVERWRITE, SMALL_WRITE } from "./planned-write.ts";

/** The fewest threads sharing each commit that count as many. */
const CROWD = 3;

/** Policy. `seriesStart` is where the unbroken series of writes that led to this one began. */
export function relocationFor(volume: Volume, write: PlannedWrite, seriesStart: number): Relocation | undefined {
  const { existing, range, end, oldLength } = write;
  const isSmall = existing <= SMALL_OVERWRITE && range.end - range.first <= SMALL_WRITE;
  if (!volume.options.relocation || existing === 0 || !isSmall) return undefined;
  if (end > oldLength) return volume.gate.lastGroupSize >= CROWD ? "near the log" : undefined;
  const isLongRewrite = oldLength - seriesStart > SECTORS_PER_TRACK * SECTOR_SIZE;
  return isLongRewrite && end - seriesStart > SMALL_OVERWRITE * SECTOR_SIZE ? "to a long run" : undefined;
}

/** Afterwards the write's blocks can all be filled without taking a slot of the log. */
export function* relocate(transaction: Transaction, header: FileHeader, write: PlannedWrite, to: Relocation): Op {
  // A block at either end that is new already, or in the log, stays where it is.
  function* stays(index: number): Op<boolean> {
    const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    return isHole(run) || !(yield* transaction.needsProtection(run.start));
  }
  const renewed = { ...write.range };
  while (renewed.first < renewed.end && (yield* stays(renewed.first))) renewed.first++;
  while (renewed.first < renewed.end && (yield* stays(renewed.end - 1))) renewed.end--;
  const runs = yield* placeBlocks(transaction, header, write.range, renewed, to);
  for (const { index, start, length } of runs) {
    for (let offset = 0; offset < length; offset++) {
      if (!keepsOldBytes(write, index + offset)) continue;
      yield* transaction.copyData((yield* header.runAt(index + offset)).start, start + offset);
    }
  }
  yield* header.remap(transaction, runs);
}
