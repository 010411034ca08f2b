// Reserves the blocks for a write. What is decided here is where each would best go; whether it can is up to the free
// map and the placement policy.

import { SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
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

export const NO_BLOCKS: BlockRange = { first: 0, end: 0 };

/** Where a small overwrite goes, if not to the log. */
export type Relocation = "to a long run" | "near the log";

/** New blocks for the holes in `range`, and for all of `renewed`, which lies within it. */
export function* placeBlocks(
  transaction: Transaction,
  header: FileHeader,
  range: BlockRange,
  renewed: BlockRange,
  relocation?: Relocation,
): Op<PlacedRun[]> {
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
    const request = adjusted({ goal, wanted, precedingBlocks: index }, relocation);
    const { start, length } = yield* transaction.allocate(request, header.block);
    runs.push({ index, start, length });
    index += length;
  }
  return runs;
}

/** The blocks for a file that has none yet, and whose header may not be written yet either. */
export function* placeNewFile(transaction: Transaction, header: number, blocks: number): Op<PlacedRun[]> {
  const runs: PlacedRun[] = [];
  for (let index = 0, goal = header + 1; index < blocks; ) {
    const request = { goal, wanted: blocks - index, precedingBlocks: index };
    const { start, length } = yield* transaction.allocate(request, header);
    runs.push({ index, start, length });
    [index, goal] = [index + length, start + length];
  }
  return runs;
}

/**
 * A block goes after the one before it. In the middle of a hole it goes where it would have if the file had been written
 * in order, so that a file which is filled at random still ends up in one run.
 */
function* goalOf(header: FileHeader, index: number): Op<number> {
  const inOrder = header.block + 1 + index;
  if (index === 0) return inOrder;
  const before = header.cachedRunAt(index - 1) ?? (yield* header.runAt(index - 1));
  if (isHole(before) || before.start + 1 === inOrder) return inOrder;
  const isAppended = (yield* header.length()) <= index * 128;
  return !isAppended && (yield* header.volume.freeMap.isAvailable(inOrder)) ? inOrder : before.start + 1;
}

function adjusted(request: BlockRequest, relocation: Relocation | undefined): BlockRequest {
  if (relocation === "near the log") return { ...request, goal: 0, precedingBlocks: 0 };
  // A rewrite must not trade one long run for many short ones.
  return relocation ? { ...request, shortestRun: SECTORS_PER_TRACK } : request;
}
