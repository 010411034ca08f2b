// FileHeader, which UNIX calls an inode: a file's length, and which blocks hold its bytes.
//
// The header lives in the cache, not in this object, so an open file takes none of the 64 sectors of memory. Callers
// hold the file's lock: shared to look, exclusive to change.

import { sectorsFor } from "../../hal/disk-timing.ts";
import type { Op } from "../../threads/thread.ts";
import { MODIFIED } from "../attributes.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import { type Extent, NO_BLOCK, type Target } from "../layout.ts";
import {
  BEYOND_ANY_FILE,
  decodeExtents,
  ExtentCursor,
  encodeExtents,
  extentsPerNode,
  freeChain,
  isHole,
  partOf,
  visitNode,
} from "./extent-list.ts";
import { ExtentWriter } from "./extent-writer.ts";
import { type Placed, Remapping } from "./remapping.ts";

export class FileHeader implements Target {
  readonly type = "file";
  private readonly cursor: ExtentCursor;

  constructor(
    readonly volume: Volume,
    readonly block: number,
  ) {
    this.cursor = new ExtentCursor(volume, { block, kind: "file", firstIndex: 0 });
  }

  *length(): Op<number> {
    return this.volume.layout.field.size.get(yield* this.volume.read(this.block, "file"));
  }

  /** The `cached` lookups answer at once or not at all. The calls made for every few bytes try them first. */
  cachedLength(): number | undefined {
    const header = this.volume.cached(this.block, "file");
    return header && this.volume.layout.field.size.get(header);
  }

  setLength(transaction: Transaction, length: number): Op {
    return transaction.touch(this, MODIFIED, (header) => this.volume.layout.field.size.set(header, length));
  }

  /** The consecutive blocks, or the hole, that start at the file's block number `index`. */
  runAt(index: number): Op<Extent> {
    return this.cursor.runAt(index);
  }

  cachedRunAt(index: number): Extent | undefined {
    return this.cursor.cachedRunAt(index);
  }

  /** Whether the header is known to be the only node, with room for the file to grow in a few more places. */
  hasSpareExtents(): boolean {
    const header = this.volume.cached(this.block, "file");
    if (!header || this.volume.layout.field.next.get(header) !== NO_BLOCK) return false;
    return this.volume.layout.field.count.get(header) < (extentsPerNode(this.volume.layout, "file") * 3) / 4;
  }

  *hasIndexSectors(): Op<boolean> {
    return this.volume.layout.field.next.get(yield* this.volume.read(this.block, "file")) !== NO_BLOCK;
  }

  /** Puts new blocks in the place of holes, or of old blocks, which it frees. The caller must fill each new block. */
  *remap(transaction: Transaction, { runs, indexBlocks }: Placed): Op {
    const [first] = runs;
    if (!first) return;
    const node = yield* this.cursor.nodeAt(first.index);
    // Index sectors stay together, and out of the way of the blocks that will fill the file's holes.
    const beyondFile = this.block + 1 + Math.ceil((sectorsFor(yield* this.length()) * 9) / 8);
    const writer = new ExtentWriter(
      transaction,
      node,
      [...indexBlocks],
      node.kind === "index" ? node.block : beyondFile,
    );
    yield* new Remapping(transaction, this.cursor, node, runs, writer).run();
  }

  /** Frees the blocks beyond a new, smaller length. It allocates nothing, so it works on a full disk. */
  *shrink(transaction: Transaction, length: number): Op {
    const kept = sectorsFor(length);
    const node = yield* this.cursor.nodeAt(Math.max(kept - 1, 0));
    this.cursor.signposts.forget(node.firstIndex, BEYOND_ANY_FILE);
    let toKeep = kept - node.firstIndex;
    const freeUnkept = function* (extent: Extent): Op {
      const keptHere = Math.min(toKeep, extent.length);
      toKeep -= keptHere;
      if (keptHere < extent.length && !isHole(extent)) yield* transaction.free(partOf(extent, keptHere, extent.length));
    };
    yield* freeChain(transaction, yield* visitNode(this.volume, node, freeUnkept), NO_BLOCK, freeUnkept);
    yield* transaction.update(node.block, node.kind, (sector) => {
      const { layout } = this.volume;
      encodeExtents(layout, sector, firstBlocksOf(decodeExtents(layout, sector), kept - node.firstIndex), NO_BLOCK);
    });
    yield* this.setLength(transaction, length);
  }

  /** Reads every index sector, which throws if one is damaged. */
  *checkList(): Op {
    yield* this.cursor.runAt(BEYOND_ANY_FILE);
  }

  /** Call it when the file's last user has gone. */
  close(): void {
    this.cursor.signposts.clear();
  }
}

/** Frees a whole file, header included. It logs nothing but the free map. */
export function* deallocateFile(transaction: Transaction, header: number): Op {
  const free = (extent: Extent): Op | never[] => (isHole(extent) ? [] : transaction.free(extent));
  const second = yield* visitNode(transaction.volume, { block: header, kind: "file" }, free);
  yield* freeChain(transaction, second, NO_BLOCK, free);
  yield* transaction.freeBlock(header);
}

function firstBlocksOf(extents: readonly Extent[], count: number): Extent[] {
  let left = count;
  return extents.flatMap((extent) => {
    const part = partOf(extent, 0, left);
    left -= part.length;
    return part.length > 0 ? [part] : [];
  });
}
