// Reserves the new blocks that a write needs. This file says where each would best go, and the free map and the placement
// policy decide what it gets.

import { SECTORS_PER_TRACK, sectorsFor } from "../../hal/disk-timing.ts";
import type { Op } from "../../threads/thread.ts";
import type { BlockRequest } from "../blocks/placement-policy.ts";
import type { Allocator } from "../blocks/transaction.ts";
import { isHole } from "./extent-list.ts";
import type { FileHeader } from "./file-header.ts";
import { type BlockRange, type PlannedWrite, SMALL_WRITE } from "./planned-write.ts";
import type { PlacedRun } from "./remapping.ts";

/** The blocks of a file that does not exist yet. */
export interface NewBlocks {
  readonly header: number;
  readonly runs: readonly PlacedRun[];
}

export const NO_BLOCKS: BlockRange = { first: 0, end: 0 };

/** The lowest run that is not a mere gap, so that the blocks of one commit lie together. */
const NEAR_THE_LOG: BlockRequest = { goal: 0, wanted: 1, precedingBlocks: 0, shortestRun: SECTORS_PER_TRACK / 2 };

/** Reserves new blocks for the holes in a write's range, and for all of `replaced`, which lies within that range. */
export function* placeBlocks(allocator: Allocator, write: PlannedWrite, replaced: BlockRange): Op<PlacedRun[]> {
  const { header, range } = write;
  const { growing } = header.volume.freeMap;
  const isSmallCopy = replaced !== NO_BLOCKS && range.end - range.first <= SMALL_WRITE;
  const runs: PlacedRun[] = [];
  for (let index = range.first; index < range.end; ) {
    const old = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    const isReplaced = index >= replaced.first && index < replaced.end;
    const limit = index < replaced.first ? replaced.first : range.end;
    const wanted = isReplaced ? replaced.end - index : Math.min(old.length, limit - index);
    if (!isReplaced && !isHole(old)) {
      index += wanted;
      continue;
    }
    const last = runs.at(-1);
    const goal = last && last.index + last.length === index ? last.start + last.length : yield* goalOf(header, index);
    // An append's last block will be replaced again at the next sync, so it need not lie with the rest of its file. The
    // full blocks before it stay for good, so they go with it only while the header has extents to spare.
    const isAppend = isSmallCopy && write.end > write.oldLength;
    const isNearLog = isAppend && (index === range.end - 1 || header.hasSpareExtents());
    // A rewrite in small calls is worth copying only if the copy has room to go on in one run.
    const shortestRun = isSmallCopy && !isAppend ? SECTORS_PER_TRACK : 1;
    const request = isNearLog ? NEAR_THE_LOG : { goal, wanted, precedingBlocks: index, shortestRun, growing };
    const { start, length } = yield* allocator.allocate(request, header.block);
    if (!isNearLog) growing.set(header.block, start + length);
    runs.push({ index, start, length });
    index += length;
  }
  return runs;
}

/** A header, with the file's blocks straight after it, so that one visit of the head reads them all. */
export function* placeNewFile(allocator: Allocator, directory: number, blocks: number): Op<NewBlocks> {
  const first = yield* allocator.allocate({ goal: directory, wanted: 1 + blocks, precedingBlocks: 0 });
  const header = first.start;
  const runs = first.length > 1 ? [{ index: 0, start: header + 1, length: first.length - 1 }] : [];
  for (let index = first.length - 1, goal = header + first.length; index < blocks; ) {
    const request = { goal, wanted: blocks - index, precedingBlocks: index };
    const { start, length } = yield* allocator.allocate(request, header);
    runs.push({ index, start, length });
    [index, goal] = [index + length, start + length];
  }
  return { header, runs };
}

/**
 * A block goes after the one before it. But in the middle of a file it goes, if it can, where it would have gone had the
 * file been written in order. So a file that is filled at random still ends up in one run.
 */
function* goalOf(header: FileHeader, index: number): Op<number> {
  const inOrder = header.block + 1 + index;
  if (index === 0) return inOrder;
  const before = header.cachedRunAt(index - 1) ?? (yield* header.runAt(index - 1));
  if (isHole(before) || before.start + 1 === inOrder) return inOrder;
  const isAppended = index >= sectorsFor(yield* header.length());
  return !isAppended && (yield* header.volume.freeMap.isAvailable(inOrder)) ? inOrder : before.start + 1;
}
