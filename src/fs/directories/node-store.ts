// The sectors that hold one directory's nodes. The root is the directory's header.

import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import { type DirectoryNode, encodeNode, fitsInNode, NodeView } from "./directory-node.ts";

/** A change keeps at most two decoded nodes while it waits, and charges them to the cache. */
export const NODES_HELD = 2;

/** One node on the way to a key. */
export interface Step {
  readonly block: number;
  /** The child that was followed; in the leaf, where the key is or belongs. */
  readonly position: number;
  readonly freeBytes: number;
}

export class NodeStore {
  constructor(
    private readonly volume: Volume,
    readonly root: number,
  ) {}

  /** `above` is the height of the node that led here: heights must fall, or a damaged tree could be endless. */
  *view(block: number, above?: number): Op<NodeView> {
    const node = NodeView.of(this.volume.layout, yield* this.volume.read(block, this.kindOf(block)));
    if (node && (above === undefined || node.height === above - 1)) return node;
    throw this.volume.damage(block, "its directory records make no sense");
  }

  *fetchFrom(block: number, above?: number): Op<DirectoryNode> {
    return (yield* this.view(block, above)).decode();
  }

  writeBack(transaction: Transaction, block: number, node: DirectoryNode): Op {
    return transaction.update(block, this.kindOf(block), (sector) => encodeNode(this.volume.layout, sector, node));
  }

  /** Fills a block that the transaction has allocated. */
  initialise(transaction: Transaction, block: number, node: DirectoryNode): Op {
    return transaction.initialise(block, "directory node", (sector) => encodeNode(this.volume.layout, sector, node));
  }

  fits(block: number, { records }: DirectoryNode): boolean {
    return fitsInNode(this.volume.layout, records, block === this.root);
  }

  private kindOf(block: number): "directory" | "directory node" {
    return block === this.root ? "directory" : "directory node";
  }
}
