// A file's blocks as a list of extents, in file order. The list starts in the header and goes on in a chain of index
// sectors; both are called nodes here. An extent that starts at NO_BLOCK is a hole, and so is all beyond the list.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { PAYLOAD_SIZE, type Sector } from "../../storage/checksum.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import { BODY_SIZE, BODY_START, type Extent, FIELD, MAX_FILE_SIZE, NO_BLOCK } from "../layout.ts";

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

export function blocksIn(extents: readonly Extent[]): number {
  return extents.reduce((sum, { length }) => sum + length, 0);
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

/** A node of the list, and the index in the file of the first block that it describes. */
export interface NodePosition {
  readonly block: number;
  readonly kind: "file" | "index";
  readonly firstIndex: number;
}

/** Enough for several readers of one file, each with its read-ahead running in front of it. */
const REMEMBERED_NODES = 16;

/** Finds blocks in the list. It remembers where it has been, so that a scan follows the chain only once. */
export class ExtentCursor {
  /** The node that described the last block asked for; beyond the list, the last node. */
  node: NodePosition;
  private remembered: NodePosition[] = [];

  constructor(
    private readonly volume: Volume,
    /** No block before this node's is asked for. */
    private readonly firstNode: NodePosition,
  ) {
    this.node = firstNode;
  }

  /** Call it before the list changes from `node` on. */
  forgetBeyond(node: NodePosition): void {
    this.remembered = this.remembered.filter(({ firstIndex }) => firstIndex <= node.firstIndex);
  }

  /** The consecutive blocks, or the hole, that start at the file's block number `index`. */
  *runAt(index: number): Op<Extent> {
    const start = this.nearestBefore(index);
    for (let node = start; ; ) {
      const sector = yield* this.volume.read(node.block, node.kind);
      const run = this.runIn(sector, node, index);
      if (run) {
        this.node = node;
        if (node !== start && this.remembered.push(node) > REMEMBERED_NODES) this.remembered.shift();
        return run;
      }
      const described = blocksIn(decodeExtents(sector));
      if (described === 0) throw this.volume.damage(node.block, "it describes no blocks, yet the list goes on");
      node = { block: FIELD.next.get(sector), kind: "index", firstIndex: node.firstIndex + described };
    }
  }

  /** The same, if it takes no waiting and no walking. It leaves `node` alone. */
  cachedRunAt(index: number): Extent | undefined {
    const node = this.nearestBefore(index);
    const sector = this.volume.cached(node.block, node.kind);
    return sector && this.runIn(sector, node, index);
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

  private nearestBefore(index: number): NodePosition {
    let nearest = this.firstNode;
    for (const node of this.remembered) {
      if (node.firstIndex <= index && node.firstIndex > nearest.firstIndex) nearest = node;
    }
    return nearest;
  }
}

/** Visits a node's extents, holding none of the others meanwhile. Returns the next node. */
export function* visitNode(
  volume: Volume,
  { block, kind }: Omit<NodePosition, "firstIndex">,
  visit: (extent: Extent) => Op,
): Op<number> {
  for (let slot = 0; ; slot++) {
    const sector = yield* volume.read(block, kind);
    if (slot >= extentCount(sector)) return FIELD.next.get(sector);
    yield* visit(extentAt(sector, slot));
  }
}

/** Frees the index sectors from `first` up to, but not including, `end`, and visits the extents that they held. */
export function* freeChain(transaction: Transaction, first: number, end: number, visit: (extent: Extent) => Op): Op {
  for (let block = first; block !== end; ) {
    const next = yield* visitNode(transaction.volume, { block, kind: "index" }, visit);
    yield* transaction.freeBlock(block);
    block = next;
  }
}
