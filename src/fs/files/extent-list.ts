// A file's blocks as a list of extents, in file order. The list starts in the header and goes on in a chain of index
// sectors; both are called nodes here. An extent that starts at NO_BLOCK is a hole, and so is all beyond the list.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { PAYLOAD_SIZE, type Sector } from "../../storage/checksum.ts";
import type { Op } from "../../threads/thread.ts";
import type { BlockStore } from "../blocks/block-store.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { BODY_SIZE, BODY_START, blocksIn, type Extent, FIELD, MAX_FILE_SIZE, NO_BLOCK } from "../layout.ts";
import { type NodePosition, Signposts } from "./signposts.ts";

const EXTENT_SIZE = 4;
export const EXTENTS_PER_NODE = BODY_SIZE / EXTENT_SIZE;
export const MAX_FILE_BLOCKS = MAX_FILE_SIZE / SECTOR_SIZE;

export function isHole({ start }: Extent): boolean {
  return start === NO_BLOCK;
}

/** The part of an extent that lies `skip` blocks into it, up to `most` blocks long. */
export function partOf(extent: Extent, skip: number, most: number): Extent {
  return { start: isHole(extent) ? NO_BLOCK : extent.start + skip, length: Math.min(extent.length - skip, most) };
}

/** Adds `extent` to the last of `extents` if it carries on from it, and returns whether it did. */
export function mergeIntoLast(extents: Extent[], extent: Extent): boolean {
  const last = extents.at(-1);
  if (!last || !(isHole(last) ? isHole(extent) : last.start + last.length === extent.start)) return false;
  extents[extents.length - 1] = { start: last.start, length: last.length + extent.length };
  return true;
}

function extentAt({ view }: Sector, slot: number): Extent {
  const offset = BODY_START + slot * EXTENT_SIZE;
  return { start: view.getUint16(offset, true), length: view.getUint16(offset + 2, true) };
}

function extentCount(node: Sector): number {
  return Math.min(FIELD.count.get(node), EXTENTS_PER_NODE);
}

export function decodeExtents(node: Sector): Extent[] {
  const extents: Extent[] = [];
  while (extents.length < extentCount(node)) extents.push(extentAt(node, extents.length));
  return extents;
}

export function encodeExtents(node: Sector, extents: readonly Extent[], next: number): void {
  FIELD.count.set(node, extents.length);
  FIELD.next.set(node, next);
  node.bytes.fill(0, BODY_START, PAYLOAD_SIZE);
  extents.forEach(({ start, length }, slot) => {
    node.view.setUint16(BODY_START + slot * EXTENT_SIZE, start, true);
    node.view.setUint16(BODY_START + slot * EXTENT_SIZE + 2, length, true);
  });
}

/** Finds blocks in the list. It leaves signposts as it goes, so that the chain is followed only once. */
export class ExtentCursor {
  readonly signposts: Signposts;

  constructor(
    private readonly volume: BlockStore,
    private readonly header: NodePosition,
  ) {
    this.signposts = new Signposts(volume.cache);
  }

  /** The consecutive blocks, or the hole, that start at the file's block number `index`. */
  *runAt(index: number): Op<Extent> {
    return (yield* this.find(index)).run;
  }

  /** The same, if it takes no waiting and no walking. */
  cachedRunAt(index: number): Extent | undefined {
    const node = this.signposts.nearestBefore(index) ?? this.header;
    const sector = this.volume.cached(node.block, node.kind);
    return sector && this.runIn(sector, node, index);
  }

  /** The node that describes the block; beyond the list, the last node. */
  *nodeAt(index: number): Op<NodePosition> {
    return (yield* this.find(index)).node;
  }

  private *find(index: number): Op<{ readonly node: NodePosition; readonly run: Extent }> {
    for (let node = this.signposts.nearestBefore(index) ?? this.header; ; this.signposts.add(node)) {
      const sector = yield* this.volume.read(node.block, node.kind);
      const run = this.runIn(sector, node, index);
      if (run) return { node, run };
      const described = blocksIn(decodeExtents(sector));
      if (described === 0) throw this.volume.damage(node.block, "it describes no blocks, yet the list goes on");
      node = { block: FIELD.next.get(sector), kind: "index", firstIndex: node.firstIndex + described };
    }
  }

  /** Undefined if a later node describes the block. */
  private runIn(sector: Sector, { firstIndex }: NodePosition, index: number): Extent | undefined {
    let skip = index - firstIndex;
    for (let slot = 0, count = extentCount(sector); slot < count; slot++) {
      const extent = extentAt(sector, slot);
      if (skip < extent.length) {
        if (!isHole(extent)) this.volume.checkExtent(extent);
        return partOf(extent, skip, extent.length);
      }
      skip -= extent.length;
    }
    return FIELD.next.get(sector) === NO_BLOCK ? { start: NO_BLOCK, length: MAX_FILE_BLOCKS - index } : undefined;
  }
}

/** It returns an Op, or an empty array if it has nothing to wait for. */
type Visit = (extent: Extent) => Op | never[];

/** Visits a node's extents, holding none of the others meanwhile. Returns the next node. */
export function* visitNode(
  volume: BlockStore,
  { block, kind }: Omit<NodePosition, "firstIndex">,
  visit: Visit,
): Op<number> {
  for (let slot = 0; ; slot++) {
    const sector = yield* volume.read(block, kind);
    if (slot >= extentCount(sector)) return FIELD.next.get(sector);
    yield* visit(extentAt(sector, slot));
  }
}

/** Frees the index sectors from `first` up to, but not including, `end`, and visits the extents that they held. */
export function* freeChain(transaction: Transaction, first: number, end: number, visit: Visit): Op {
  for (let block = first; block !== end; ) {
    const next = yield* visitNode(transaction.volume, { block, kind: "index" }, visit);
    yield* transaction.freeBlock(block);
    block = next;
  }
}
