// Where some of a file's index sectors are, so that finding a block need not follow the chain from its start.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { BlockCache } from "../../storage/block-cache.ts";

/** A node of a file's list of extents, and the index in the file of the first block that it describes. */
export interface NodePosition {
  readonly block: number;
  readonly kind: "file" | "index";
  readonly firstIndex: number;
}

/** Every open file may keep this many. The memory for any more is charged to the cache. */
const FREE_POSTS = 16;

export class Signposts {
  /** In file order. */
  private posts: NodePosition[] = [];
  private sectorsCharged = 0;

  constructor(
    private readonly cache: BlockCache,
    /** The bytes of a block number and an index in the file. */
    private readonly postSize: number,
  ) {}

  nearestBefore(index: number): NodePosition | undefined {
    return this.posts.findLast(({ firstIndex }) => firstIndex <= index);
  }

  add(node: NodePosition): void {
    const before = this.posts.findLastIndex(({ firstIndex }) => firstIndex <= node.firstIndex);
    if (this.posts[before]?.firstIndex === node.firstIndex) return;
    this.posts.splice(before + 1, 0, node);
    if (this.posts.length <= FREE_POSTS + (this.sectorsCharged * SECTOR_SIZE) / this.postSize) return;
    if (this.cache.tryToCharge()) this.sectorsCharged++;
    else this.dropLeastUseful(node);
  }

  /** Call it when the nodes that start after block `index`, and not after block `last`, are freed. */
  forget(index: number, last: number): void {
    this.posts = this.posts.filter(({ firstIndex }) => firstIndex <= index || firstIndex > last);
  }

  clear(): void {
    this.posts = [];
    if (this.sectorsCharged > 0) this.cache.refund(this.sectorsCharged);
    this.sectorsCharged = 0;
  }

  /** Drops the post whose neighbours are closest together, so that the rest stay evenly spread. */
  private dropLeastUseful(newest: NodePosition): void {
    const gaps = this.posts.map((post, at) => {
      const next = post === newest ? undefined : this.posts[at + 1];
      return (next?.firstIndex ?? Number.POSITIVE_INFINITY) - (this.posts[at - 1]?.firstIndex ?? 0);
    });
    this.posts.splice(gaps.indexOf(Math.min(...gaps)), 1);
  }
}
