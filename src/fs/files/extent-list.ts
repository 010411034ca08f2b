// A file's blocks as a list of extents, in file order. An extent is a run of consecutive blocks, so a file that lies in
// one piece needs only one, however long it is. The list starts in the header and goes on in a chain of index sectors;
// we call both of those nodes. An extent that starts at NO_BLOCK is a hole, and so is everything beyond the end of the
// list.

import { PAYLOAD_SIZE, type Sector } from "../../storage/checksum.ts";
import { readNumber, writeNumber } from "../../storage/field.ts";
import type { Op } from "../../threads/thread.ts";
import type { BlockStore } from "../blocks/block-store.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { blocksIn, type Extent, NO_BLOCK } from "../layout.ts";
import { bodyStartIn, bodyStartOf, type Kind, type SectorFormat } from "../sector-format.ts";
import { type NodePosition, Signposts } from "./signposts.ts";

/** An index beyond the end of any file. */
export const BEYOND_ANY_FILE = 2 ** 25;

export function isHole({ start }: Extent): boolean {
  return start === NO_BLOCK;
}

/** The part of an extent that lies `skip` blocks into it, up to `most` blocks long. */
export function partOf(extent: Extent, skip: number, most: number): Extent {
  return { start: isHole(extent) ? NO_BLOCK : extent.start + skip, length: Math.min(extent.length - skip, most) };
}

export function extentsPerNode(format: SectorFormat, kind: Kind): number {
  return Math.floor((PAYLOAD_SIZE - bodyStartOf(format, kind)) / (format.pointerSize + format.lengthSize));
}

/** Returns undefined after the node's last extent. */
function extentAt(format: SectorFormat, node: Sector, position: number): Extent | undefined {
  const { pointerSize, lengthSize } = format;
  const offset = bodyStartIn(format, node) + position * (pointerSize + lengthSize);
  if (position >= format.field.count.get(node) || offset + pointerSize + lengthSize > PAYLOAD_SIZE) return undefined;
  return {
    start: readNumber(node.bytes, offset, pointerSize),
    length: readNumber(node.bytes, offset + pointerSize, lengthSize),
  };
}

export function decodeExtents(format: SectorFormat, node: Sector): Extent[] {
  const extents: Extent[] = [];
  for (let next = extentAt(format, node, 0); next; next = extentAt(format, node, extents.length)) extents.push(next);
  return extents;
}

export function encodeExtents(format: SectorFormat, node: Sector, extents: readonly Extent[], next: number): void {
  const { field, pointerSize, lengthSize } = format;
  field.count.set(node, extents.length);
  field.next.set(node, next);
  let offset = bodyStartIn(format, node);
  node.bytes.fill(0, offset, PAYLOAD_SIZE);
  for (const { start, length } of extents) {
    writeNumber(node.bytes, offset, pointerSize, start);
    writeNumber(node.bytes, offset + pointerSize, lengthSize, length);
    offset += pointerSize + lengthSize;
  }
}

/** Finds blocks in the list. It leaves signposts as it goes, so that the chain is followed only once. */
export class ExtentCursor {
  readonly signposts: Signposts;

  constructor(
    private readonly volume: BlockStore,
    private readonly header: NodePosition,
  ) {
    this.signposts = new Signposts(volume.cache, volume.layout.pointerSize + volume.layout.lengthSize);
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
      const described = blocksIn(decodeExtents(this.volume.layout, sector));
      if (described === 0) throw this.volume.damage(node.block, "it describes no blocks, yet the list goes on");
      node = {
        block: this.volume.layout.field.next.get(sector),
        kind: "index",
        firstIndex: node.firstIndex + described,
      };
    }
  }

  /** Returns undefined if a later node describes the block. */
  private runIn(sector: Sector, { firstIndex }: NodePosition, index: number): Extent | undefined {
    const { layout } = this.volume;
    let skip = index - firstIndex;
    for (
      let position = 0, extent = extentAt(layout, sector, 0);
      extent;
      extent = extentAt(layout, sector, ++position)
    ) {
      if (skip < extent.length) {
        if (!isHole(extent)) this.volume.checkExtent(extent);
        return partOf(extent, skip, extent.length);
      }
      skip -= extent.length;
    }
    return layout.field.next.get(sector) === NO_BLOCK ? { start: NO_BLOCK, length: BEYOND_ANY_FILE } : undefined;
  }
}

/** It returns an Op, or an empty array if it has nothing to wait for. */
type Visit = (extent: Extent) => Op | never[];

/** Visits a node's extents, and returns the next node. It reads the node again for each, so it holds no copy of it. */
export function* visitNode(
  volume: BlockStore,
  { block, kind }: Omit<NodePosition, "firstIndex">,
  visit: Visit,
): Op<number> {
  for (let position = 0; ; position++) {
    const sector = volume.cached(block, kind) ?? (yield* volume.read(block, kind));
    const extent = extentAt(volume.layout, sector, position);
    if (!extent) return volume.layout.field.next.get(sector);
    yield* visit(extent);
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
