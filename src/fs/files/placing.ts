// Reserves the blocks for a write. What is decided here is where each would best go; whether it can is up to the free
// map and the placement policy.

import { SECTORS_PER_TRACK, sectorsFor } from "../../hal/disk-timing.ts";
import type { Op } from "../../threads/thread.ts";
import type { BlockRequest } from "../blocks/placement-policy.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { isHole } from "./extent-list.ts";
import type { FileHeader } from "./file-header.ts";
import type { PlacedRun } from "./remapping.ts";

/** Blocks of a file, by index: from `first` up to, but not including, `end`. */
export interface BlockRange {
  readonly first: number;
  readonly end: number;
}

/** The blocks of a file that does not exist yet. */
export interface NewBlocks {
  readonly header: number;
  readonly runs: readonly PlacedRun[];
}

export const NO_BLOCKS: BlockRange = { first: 0, end: 0 };

/** Where a small overwrite goes, if not to the log: see relocation.ts. */
export type Relocation = "to a long run" | "near the log";

/** The lowest run that is not a mere gap, so that the blocks of one commit lie together. */
const NEAR_THE_LOG: BlockRequest = { goal: 0, wanted: 1, precedingBlocks: 0, shortestRun: SECTORS_PER_TRACK / 2 };

/** New blocks for the holes in `range`, and for all of `renewed`, which lies within it. */
export function* placeBlocks(
  transaction: Transaction,
  header: FileHeader,
  range: BlockRange,
  renewed: BlockRange,
  relocation?: Relocation,
): Op<PlacedRun[]> {
  const { growing } = header.volume.freeMap;
  const runs: PlacedRun[] = [];
  for (let index = range.first; index < range.end; ) {
    const old = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    const isRenewed = index >= renewed.first && index < renewed.end;
    const limit = index < renewed.first ? renewed.first : range.end;
    const wanted = isRenewed ? renewed.end - index : Math.min(old.length, limit - index);
    if (!isRenewed && !isHole(old)) {
      index += wanted;
      continue;
    }
    const last = runs.at(-1);
    const goal = last && last.index + last.length === index ? last.start + last.length : yield* goalOf(header, index);
    const shortestRun = relocation === "to a long run" ? SECTORS_PER_TRACK : 1;
    const request = { goal, wanted, precedingBlocks: index, shortestRun, growing };
    // A last block will move again. A full one stays, so it goes with the others only while extents are plentiful.
    const isNear = relocation === "near the log" && (index === range.end - 1 || header.hasSpareExtents());
    const { start, length } = yield* transaction.allocate(isNear ? NEAR_THE_LOG : request, header.block);
    if (!isNear) growing.set(header.block, start + length);
    runs.push({ index, start, length });
    index += length;
  }
  return runs;
}

/** A header, with the file's blocks straight after it, so that one visit of the head reads them all. */
export function* placeNewFile(transaction: Transaction, directory: number, blocks: number): Op<NewBlocks> {
  const first = yield* transaction.allocate({ goal: directory, wanted: 1 + blocks, precedingBlocks: 0 });
  const header = first.start;
  const runs = first.length > 1 ? [{ index: 0, start: header + 1, length: first.length - 1 }] : [];
  for (let index = first.length - 1, goal = header + first.length; index < blocks; ) {
    const request = { goal, wanted: blocks - index, precedingBlocks: index };
    const { start, length } = yield* transaction.allocate(request, header);
    runs.push({ index, start, length });
    [index, goal] = [index + length, start + length];
  }
  return { header, runs };
}

/**
 * A block goes after the one before it. Anywhere but at the end of the file it goes, if it can, where it would have if
 * the file had been written in order: so a file that is filled at random still ends up in one run.
 */
function* goalOf(header: FileHeader, index: number): Op<number> {
  const inOrder = header.block + 1 + index;
  if (index === 0) return inOrder;
  const before = header.cachedRunAt(index - 1) ?? (yield* header.runAt(index - 1));
  if (isHole(before) || before.start + 1 === inOrder) return inOrder;
  const isAppended = index >= sectorsFor(yield* header.length());
  return !isAppended && (yield* header.volume.freeMap.isAvailable(inOrder)) ? inOrder : before.start + 1;
}
