// Reserves the new blocks that a write needs. This file says where each would best go, and the free map and the
// placement policy decide what it gets.

import { SECTORS_PER_TRACK, sectorsFor } from "../../hal/disk-timing.ts";
import type { Op } from "../../threads/thread.ts";
import type { BlockRequest } from "../blocks/placement-policy.ts";
import type { Allocator } from "../blocks/transaction.ts";
import type { SectorFormat } from "../sector-format.ts";
import { extentsPerNode, isHole } from "./extent-list.ts";
import type { FileHeader } from "./file-header.ts";
import type { BlockRange, PlannedWrite } from "./planned-write.ts";
import type { Placed, PlacedRun } from "./remapping.ts";

/** The blocks of a file that does not exist yet. */
export interface NewBlocks extends Placed {
  readonly header: number;
}

export const NO_BLOCKS: BlockRange = { first: 0, end: 0 };

/**
 * Why a small overwrite is made by copy-on-write, which decides where its new blocks go.
 *
 *   rewrite   The file is being rewritten in order. The new blocks follow each other in a long run.
 *   crowd     Many threads append and sync, and the last blocks of their files would crowd their headers out of the
 *             log. The new blocks of one commit go side by side, near the log.
 *   scatter   Overwrites in any order would fill the log again and again. Each new block goes to its own place in a
 *             shadow of the file: a second run of the same length. Once all of the file is overwritten, it lies
 *             in one run again.
 */
export type CopyReason = "rewrite" | "crowd" | "scatter";

const NEAR_THE_LOG: BlockRequest = { goal: 0, wanted: 1, precedingBlocks: 0, shortestRun: SECTORS_PER_TRACK / 2 };

/** Reserves new blocks for the holes in a write's range, and for all of `replaced`, which lies within that range. */
export function* placeBlocks(
  allocator: Allocator,
  write: PlannedWrite,
  replaced: BlockRange,
  reason?: CopyReason,
): Op<Placed> {
  const { header, range, history } = write;
  const { layout, freeMap } = header.volume;
  const { growing } = freeMap;
  const placed: Placed = { runs: [], indexBlocks: [] };
  // So many runs may fit in a node that the file has. Each old extent between two runs may also join them into one.
  let runsWithRoom = extentsPerNode(layout, "index");
  for (let index = range.first; index < range.end; ) {
    const old = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    const isReplaced = index >= replaced.first && index < replaced.end;
    const limit = index < replaced.first ? replaced.first : range.end;
    const wanted = isReplaced ? replaced.end - index : Math.min(old.length, limit - index);
    if (!isReplaced && !isHole(old)) {
      index += wanted;
      runsWithRoom++;
      continue;
    }
    const last = placed.runs.at(-1);
    const shadowStart = reason === "scatter" ? history.shadowStart : undefined;
    const goal =
      last && last.index + last.length === index ? last.start + last.length : yield* goalOf(header, index, shadowStart);
    // An append's last block will be replaced again at the next sync, so it need not lie with the rest of its file. The
    // full blocks before it stay for good, so they go with it only while the header has extents to spare.
    const isNearLog = reason === "crowd" && (index === range.end - 1 || header.hasSpareExtents());
    const shortestRun = reason === "rewrite" || reason === "scatter" ? SECTORS_PER_TRACK : 1;
    const request = isNearLog ? NEAR_THE_LOG : { goal, wanted, precedingBlocks: index, shortestRun, growing };
    const { start, length } = yield* allocator.allocate(request, header.block);
    if (!isNearLog) growing.set(header.block, start + length);
    // The first such block shows where the free space is. The shadow leaves a gap there, for the index sectors.
    if (reason === "scatter") history.shadowStart ??= start + Math.ceil(sectorsFor(write.oldLength) / 4);
    addRun(placed.runs, { index, start, length });
    if (lacksIndexSector(layout, placed, runsWithRoom))
      yield* addIndexSector(allocator, placed, start + length, header.block);
    index += length;
  }
  return placed;
}

/** The free map hands out blocks one region at a time, so a run may carry on from the last. */
function addRun(runs: PlacedRun[], run: PlacedRun): void {
  const last = runs.at(-1);
  const carriesOn = last && last.index + last.length === run.index && last.start + last.length === run.start;
  if (carriesOn) runs[runs.length - 1] = { ...last, length: last.length + run.length };
  else runs.push(run);
}

function lacksIndexSector(format: SectorFormat, { runs, indexBlocks }: Placed, runsWithRoom: number): boolean {
  return runs.length > runsWithRoom + indexBlocks.length * extentsPerNode(format, "index");
}

/**
 * On a fragmented disk one write can be spread over thousands of tracks. Its index sectors are reserved along the way,
 * beside the extents that they list, so that a reader need not go back and forth between the two.
 */
function* addIndexSector(allocator: Allocator, { indexBlocks }: Placed, goal: number, header: number): Op {
  indexBlocks.push((yield* allocator.allocate({ goal, wanted: 1, precedingBlocks: 0 }, header)).start);
}

/** A header, with the file's blocks straight after it, so that one visit of the head reads them all. */
export function* placeNewFile(
  allocator: Allocator,
  format: SectorFormat,
  directory: number,
  blocks: number,
): Op<NewBlocks> {
  const first = yield* allocator.allocate({ goal: directory, wanted: 1 + blocks, precedingBlocks: 0 });
  const header = first.start;
  const runs = first.length > 1 ? [{ index: 0, start: header + 1, length: first.length - 1 }] : [];
  const placed: NewBlocks = { header, runs, indexBlocks: [] };
  for (let index = first.length - 1, goal = header + first.length; index < blocks; ) {
    const request = { goal, wanted: blocks - index, precedingBlocks: index };
    const { start, length } = yield* allocator.allocate(request, header);
    addRun(runs, { index, start, length });
    [index, goal] = [index + length, start + length];
    if (lacksIndexSector(format, placed, extentsPerNode(format, "file")))
      yield* addIndexSector(allocator, placed, goal, header);
  }
  return placed;
}

/**
 * A block goes after the one before it. But in the middle of a file it goes, if it can, where it would have gone had
 * the file been written in order. So a file that is filled at random still ends up in one run.
 */
function* goalOf(header: FileHeader, index: number, shadowStart: number | undefined): Op<number> {
  const { freeMap } = header.volume;
  const inOrder = header.block + 1 + index;
  if (shadowStart !== undefined) return (yield* freeMap.isAvailable(inOrder)) ? inOrder : shadowStart + index;
  if (index === 0) return inOrder;
  const before = header.cachedRunAt(index - 1) ?? (yield* header.runAt(index - 1));
  if (isHole(before) || before.start + 1 === inOrder) return inOrder;
  const isAppended = index >= sectorsFor(yield* header.length());
  return !isAppended && (yield* freeMap.isAvailable(inOrder)) ? inOrder : before.start + 1;
}
