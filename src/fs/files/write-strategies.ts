// The ways to make a write all or nothing across a crash, and a last resort that is not. write-choice.ts picks among
// them.
//
// A write may not overwrite the file's committed blocks where they lie, or a crash could leave half of it. There are
// two ways round that. The write-ahead log puts the new contents in sectors of its own, its slots, and copies them over
// later. Copy-on-write puts them in new blocks, and has the header point there instead. Either way the disk shows the
// old file until the commit record is written, and the new file from then on. Holes always get new blocks.
//
// The copy-on-write strategies return false if they find no room for the new blocks, and have then changed nothing.

import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import { hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { MODIFIED } from "../attributes.ts";
import { Shortage } from "../blocks/free-map.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { LargeCall } from "../blocks/volume.ts";
import { isHole } from "./extent-list.ts";
import { fillInPlace, fillLarge } from "./filling.ts";
import { type CopyReason, NO_BLOCKS, placeBlocks } from "./placing.ts";
import {
  type BlockRange,
  keepsOldBytes,
  type PlannedWrite,
  SMALL_WRITE,
  slotsForHeader,
  slotsInPlace,
} from "./planned-write.ts";
import type { PlacedRun } from "./remapping.ts";

/** One transaction. The blocks that exist go through the log. */
export function logged(write: PlannedWrite): Op {
  const { header, range, holes, lock } = write;
  const { volume } = header;
  readAheadOfRewrite(write);
  function* body(transaction: Transaction): Op {
    if (holes > 0) yield* header.remap(transaction, yield* placeBlocks(transaction, write, NO_BLOCKS));
    yield* fillInPlace(transaction, write, range);
    yield* finishHeader(transaction, write);
  }
  const run = (): Op => volume.transact(slotsInPlace(write), body, { lockToRelease: lock });
  return holes > 0 ? volume.allocating(run) : run();
}

/** One transaction. The blocks that exist are replaced by new ones, so only the pointers to them go through the log. */
export function* copyOnWrite(write: PlannedWrite, reason: CopyReason): Op<boolean> {
  const { header, range, lock } = write;
  function* body(transaction: Transaction): Op {
    const placed = yield* placeBlocks(transaction, write, yield* committedPartOf(transaction, write), reason);
    yield* copyKeptBytes(transaction, write, placed.runs);
    yield* header.remap(transaction, placed);
    yield* fillInPlace(transaction, write, range);
    yield* finishHeader(transaction, write);
  }
  try {
    yield* header.volume.transact(slotsForHeader(write, true), body, { triesOnce: true, lockToRelease: lock });
    return true;
  } catch (error) {
    if (error instanceof Shortage) return false;
    throw error;
  }
}

/** Copy-on-write of any size. A block at either end that is written only in part goes through the log instead. */
export function* largeCopyOnWrite(write: PlannedWrite): Op<boolean> {
  const wholeBlocks = { first: sectorsFor(write.position), end: Math.floor(write.end / SECTOR_SIZE) };
  try {
    yield* write.header.volume.largeCall((call) => inThreeSteps(call, write, wholeBlocks, "all"));
    return true;
  } catch (error) {
    if (hasCode(error, "ENOSPC")) return false;
    throw error;
  }
}

/** A large write with holes to fill, such as an append, whose existing blocks fit in the log and go through it. */
export function* largeLogged(write: PlannedWrite): Op {
  yield* write.header.volume.largeCall((call) => inThreeSteps(call, write, NO_BLOCKS, "all"));
}

/**
 * Several transactions, so a crash can cut it short. It is the last resort when the existing blocks do not fit in the
 * log and there is no room to copy them. It also serves the large overwrites that need no protection: those of a
 * temporary file, and those on a disk without a log. The holes go first, so that if the disk is too full even for them,
 * nothing has changed.
 */
export function* inPieces(write: PlannedWrite): Op {
  const { header, isTemporary } = write;
  const { volume } = header;
  const runs = yield* volume.largeCall((call) => inThreeSteps(call, write, NO_BLOCKS, "holes only"));
  const pieceBlocks = volume.layout.log && !isTemporary ? volume.journal.capacity - 1 : SMALL_WRITE;
  for (const { first, end } of gapsBetween(runs, write.range)) {
    for (let at = first; at < end; at += pieceBlocks) {
      const piece = { first: at, end: Math.min(at + pieceBlocks, end) };
      yield* volume.transact(isTemporary ? 0 : piece.end - at, (transaction) => fillInPlace(transaction, write, piece));
    }
  }
}

/**
 * Steps 1 and 2 take long, but they touch only blocks that are still free on the disk. Other calls run and commit
 * meanwhile, and a crash leaves no trace of them. Step 3 is one short transaction, so the whole write takes effect at
 * once. The next commit flushes the new blocks before it writes its record, and the old blocks are not reused until
 * that record is on the disk.
 */
function* inThreeSteps(
  call: LargeCall,
  write: PlannedWrite,
  replaced: BlockRange,
  scope: "all" | "holes only",
): Op<PlacedRun[]> {
  const { header, range } = write;
  const { volume } = header;
  // 1. Reserve new blocks, for the holes and for the blocks to be replaced.
  const placed = yield* placeBlocks(call, write, replaced);
  const { runs } = placed;
  // 2. Fill them.
  yield* fillLarge(volume, call, runs, write);
  // 3. Point the file at them, free the blocks that they replace, and log whatever else the write changes.
  const others = scope === "all" ? gapsBetween(runs, range) : [];
  function* publish(transaction: Transaction): Op {
    yield* header.remap(transaction, placed);
    for (const part of others) yield* fillInPlace(transaction, write, part);
    yield* finishHeader(transaction, write);
  }
  const dataSlots = write.isTemporary ? 0 : others.reduce((blocks, { first, end }) => blocks + end - first, 0);
  yield* volume.transact(dataSlots + slotsForHeader(write, runs.length > 0), publish, { reserved: call.reserved });
  return runs;
}

/** A series of writes that cover blocks only in part has to read each of them first, just as a reader does. */
function readAheadOfRewrite(write: PlannedWrite): void {
  const { history, position, end, range, oldLength, seriesStart } = write;
  history.readAhead.begin(position, end);
  if (seriesStart < position && end < oldLength && end % SECTOR_SIZE !== 0)
    history.readAhead.reach(range.end - 1, oldLength);
}

/** The length and the times change in one step, because `stat` reads them without the file's lock. */
function finishHeader(transaction: Transaction, { header, end, oldLength, isTemporary }: PlannedWrite): Op | never[] {
  if (end > oldLength) return header.setLength(transaction, end);
  return header.volume.layout.unix && !isTemporary ? transaction.touch(header, MODIFIED) : [];
}

/** The write's range, without any blocks at its ends that need no new slot, being holes, new, or in the log. */
function* committedPartOf(transaction: Transaction, { header, range }: PlannedWrite): Op<BlockRange> {
  function* needsNoSlot(index: number): Op<boolean> {
    const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    return isHole(run) || !(yield* transaction.needsSlot(run.start));
  }
  let { first, end } = range;
  while (first < end && (yield* needsNoSlot(first))) first++;
  while (first < end && (yield* needsNoSlot(end - 1))) end--;
  return { first, end };
}

/**
 * This is the "copy" in copy-on-write. If the write covers the start of a block, the copy is put off, since the next
 * write may cover the rest: see lazy-copies.ts.
 */
function* copyKeptBytes(transaction: Transaction, write: PlannedWrite, runs: readonly PlacedRun[]): Op {
  for (const index of new Set([write.range.first, write.range.end - 1])) {
    const run = runs.find((run) => index >= run.index && index < run.index + run.length);
    if (!run || !keepsOldBytes(write, index)) continue;
    const old = yield* write.header.runAt(index);
    yield* transaction.copyData(old.start, run.start + index - run.index, write.position <= index * SECTOR_SIZE);
  }
}

function gapsBetween(runs: readonly PlacedRun[], range: BlockRange): BlockRange[] {
  const starts = [range.first, ...runs.map(({ index, length }) => index + length)];
  return starts.map((first, at) => ({ first, end: runs[at]?.index ?? range.end })).filter((gap) => gap.first < gap.end);
}
