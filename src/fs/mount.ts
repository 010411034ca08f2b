// The first reads of a mount.

import type { BlockCache } from "../storage/block-cache.ts";
import type { Op } from "../threads/thread.ts";
import type { BlockStore } from "./blocks/block-store.ts";
import { NodeView } from "./directories/directory-node.ts";
import { type Layout, ROOT_BLOCK, SUPERBLOCK } from "./layout.ts";
import { decodeSuperblock } from "./superblock.ts";

export function* fetchLayout(cache: BlockCache, tracks: number): Op<Layout> {
  const layout = decodeSuperblock(yield* cache.fetch(() => SUPERBLOCK, "header"), tracks);
  cache.discard(SUPERBLOCK);
  return layout;
}

/**
 * Mounting is about to go to a log far from track 0, and the first call would have to come back for the root directory.
 * So we read that on the way. It is only a guess, since the log may hold a later root.
 */
export function* readRootOnTheWay({ cache, disk, layout }: BlockStore, logTrack: number): Op {
  for (const block of layout.summaryBlocks) cache.prefetch(block, false);
  const root = NodeView.of(layout, yield* cache.fetch(() => ROOT_BLOCK, "structure"));
  for (const { type, block } of root?.decode().records ?? []) {
    if (type === "child" && block < layout.totalBlocks && disk.trackOf(block) <= logTrack) cache.prefetch(block, false);
  }
}
