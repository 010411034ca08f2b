// FileHeader: a file's length, and which blocks hold its bytes.
//
// The header lives in the cache, not in this object, so an open file takes none of the 64 sectors. Callers hold the
// file's lock: shared to look, exclusive to change.

import { sectorsFor } from "../../hal/disk-timing.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import { type Extent, FIELD, NO_BLOCK } from "../layout.ts";
import {
  blocksIn,
  decodeExtents,
  EXTENTS_PER_NODE,
  ExtentCursor,
  encodeExtents,
  freeChain,
  isHole,
  MAX_FILE_BLOCKS,
  mergeIntoLast,
  type NodePosition,
  partOf,
  visitNode,
} from "./extent-list.ts";
import { type BlockRange, Remapping } from "./remapping.ts";

export class FileHeader {
  /** The most existing blocks that changing a file's blocks and length logs: one node, and the header. */
  static readonly SLOTS_TO_CHANGE = 2;

  private readonly headerNode: NodePosition;
  private readonly cursor: ExtentCursor;

  constructor(
    readonly volume: Volume,
    readonly block: number,
  ) {
    this.headerNode = { block, kind: "file", firstIndex: 0 };
    this.cursor = new ExtentCursor(volume, this.headerNode);
  }

  *length(): Op<number> {
    return FIELD.size.get(yield* this.volume.read(this.block, "file"));
  }

  /** The `cached` lookups answer at once or not at all. The calls made for every few bytes try them first. */
  cachedLength(): number | undefined {
    const header = this.volume.cached(this.block, "file");
    return header && FIELD.size.get(header);
  }

  /** Brings the header into the cache, for a call that has just found it by name. Returns the file's length. */
  fetchFrom(): Op<number> {
    this.volume.headerReadAhead.reached(this.block);
    return this.length();
  }

  setLength(transaction: Transaction, length: number): Op {
    return transaction.update(this.block, "file", (header) => FIELD.size.set(header, length));
  }

  /** The consecutive blocks, or the hole, that start at the file's block number `index`. */
  runAt(index: number): Op<Extent> {
    return this.cursor.runAt(index);
  }

  cachedRunAt(index: number): Extent | undefined {
    return this.cursor.cachedRunAt(index);
  }

  /**
   * Gives the file its block number `index`, if that takes no more than one extent at the very end of the list.
   * Returns false, having changed nothing, if it takes more. This is how most files grow.
   */
  *appendBlock(transaction: Transaction, index: number): Op<boolean> {
    const node = yield* this.beginChangeAt(index);
    const extents = decodeExtents(yield* this.volume.read(node.block, node.kind));
    const last = extents.at(-1);
    if (node.firstIndex + blocksIn(extents) !== index || extents.length === EXTENTS_PER_NODE) return false;
    const goal = last && !isHole(last) ? last.start + last.length : node.block + 1;
    const added = yield* transaction.allocate({ goal, wanted: 1, precedingBlocks: index }, this.block);
    yield* transaction.update(node.block, node.kind, (sector) => {
      const grown = decodeExtents(sector);
      if (!mergeIntoLast(grown, added)) grown.push(added);
      encodeExtents(sector, grown, NO_BLOCK);
    });
    return true;
  }

  /** Gives blocks to the holes in `filled`, and new ones to all of `renewed`. The caller must write each new block. */
  *allocate(transaction: Transaction, filled: BlockRange, renewed: BlockRange): Op {
    yield* new Remapping(transaction, yield* this.beginChangeAt(filled.first), filled, renewed).run();
  }

  /** Frees the blocks beyond a new, smaller length. It allocates nothing, so it works on a full disk. */
  *shrink(transaction: Transaction, length: number): Op {
    const kept = sectorsFor(length);
    const node = yield* this.beginChangeAt(Math.max(kept - 1, 0));
    let toKeep = kept - node.firstIndex;
    const freeUnkept = function* (extent: Extent): Op {
      const keptHere = Math.min(toKeep, extent.length);
      toKeep -= keptHere;
      if (keptHere < extent.length && !isHole(extent)) yield* transaction.free(partOf(extent, keptHere, extent.length));
    };
    yield* freeChain(transaction, yield* visitNode(this.volume, node, freeUnkept), NO_BLOCK, freeUnkept);
    yield* transaction.update(node.block, node.kind, (sector) => {
      encodeExtents(sector, firstBlocksOf(decodeExtents(sector), kept - node.firstIndex), NO_BLOCK);
    });
    yield* this.setLength(transaction, length);
  }

  /** Reads every index sector, which throws if one is damaged. */
  *checkList(): Op {
    yield* this.cursor.runAt(MAX_FILE_BLOCKS - 1);
  }

  /** Frees the whole file, header included. It logs nothing but the free map. */
  *deallocate(transaction: Transaction): Op {
    const free = function* (extent: Extent): Op {
      if (!isHole(extent)) yield* transaction.free(extent);
    };
    yield* freeChain(transaction, yield* visitNode(this.volume, this.headerNode, free), NO_BLOCK, free);
    yield* transaction.freeBlock(this.block);
  }

  /** The node at which a change to the list begins. It stays where it is, whatever happens to those after it. */
  private *beginChangeAt(index: number): Op<NodePosition> {
    yield* this.cursor.runAt(index);
    this.cursor.forgetBeyond(this.cursor.node);
    return this.cursor.node;
  }
}

function firstBlocksOf(extents: readonly Extent[], count: number): Extent[] {
  let left = count;
  return extents.flatMap((extent) => {
    const part = partOf(extent, 0, left);
    left -= part.length;
    return part.length > 0 ? [part] : [];
  });
}
