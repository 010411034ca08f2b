// Where some of a file's index sectors are, so that finding a block need not follow the chain from its start.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { BlockCache } from "../../storage/block-cache.ts";

/** A node of a file's list of extents, and the index in the file of the first block that it describes. */
export interface NodePosition {
  readonly block: number;
  readonly kind: "file" | "index";
  readonly firstIndex: number;
}

/** Every open file may keep this many. Any more are paid for with sectors borrowed from the cache. */
const FREE_POSTS = 16;
/** A post is two 16-bit numbers. */
const POSTS_PER_SECTOR = SECTOR_SIZE / 4;

export class Signposts {
  /** In file order. */
  private posts: NodePosition[] = [];
  private sectorsBorrowed = 0;

  constructor(private readonly cache: BlockCache) {}

  nearestBefore(index: number): NodePosition | undefined {
    return this.posts.findLast(({ firstIndex }) => firstIndex <= index);
  }

  add(node: NodePosition): void {
    const before = this.posts.findLastIndex(({ firstIndex }) => firstIndex <= node.firstIndex);
    if (this.posts[before]?.firstIndex === node.firstIndex) return;
    this.posts.splice(before + 1, 0, node);
    if (this.posts.length <= FREE_POSTS + this.sectorsBorrowed * POSTS_PER_SECTOR) return;
    if (this.cache.tryToBorrow()) this.sectorsBorrowed++;
    else this.dropLeastUseful(node);
  }

  /** Call it when the nodes that start after block `index`, and not after block `last`, are freed. */
  forget(index: number, last: number): void {
    this.posts = this.posts.filter(({ firstIndex }) => firstIndex <= index || firstIndex > last);
  }

  clear(): void {
    this.posts = [];
    if (this.sectorsBorrowed > 0) this.cache.repay(this.sectorsBorrowed);
    this.sectorsBorrowed = 0;
  }

  /** The post whose neighbours are closest together, so that the rest stay evenly spread. */
  private dropLeastUseful(newest: NodePosition): void {
    const gaps = this.posts.map((post, at) => {
      const next = post === newest ? undefined : this.posts[at + 1];
      return (next?.firstIndex ?? Number.POSITIVE_INFINITY) - (this.posts[at - 1]?.firstIndex ?? 0);
    });
    this.posts.splice(gaps.indexOf(Math.min(...gaps)), 1);
  }
}
