// Formatting a disk, and finding the layout of one that is formatted.

import { ImageError } from "../hal/image.ts";
import type { BlockCache } from "../storage/block-cache.ts";
import { type Sector, seal } from "../storage/checksum.ts";
import type { Op } from "../threads/thread.ts";
import { changeAttributes, firstAttributes } from "./attributes.ts";
import type { BlockStore } from "./blocks/block-store.ts";
import { NodeView } from "./directories/directory-node.ts";
import {
  type FormatOptions,
  FREE_MAP_START,
  type Layout,
  layoutOf,
  MAX_TRACKS,
  MIN_TRACKS,
  ROOT_BLOCK,
  SUPERBLOCK,
  SUPERBLOCK_COPY,
} from "./layout.ts";
import { KIND_BYTE } from "./sector-format.ts";
import { decodeSuperblock, encodeSuperblock } from "./superblock.ts";

export function layoutToFormat(tracks: number, options: FormatOptions): Layout {
  if (tracks < MIN_TRACKS || tracks > MAX_TRACKS) {
    throw new ImageError(`a disk has from ${MIN_TRACKS} to ${MAX_TRACKS} tracks, not ${tracks}`);
  }
  return layoutOf(tracks, options);
}

export function* fetchLayout(cache: BlockCache, tracks: number): Op<Layout> {
  const layout = decodeSuperblock(yield* cache.fetch(() => SUPERBLOCK, "header"), tracks);
  cache.discard(SUPERBLOCK);
  return layout;
}

/** It writes only track 0, however large the disk is: a summary of zeros says that every region is empty. */
export function* format({ cache, disk, layout, journal, record, now, defaultOwner }: BlockStore): Op {
  const { field, summaryBlocks, mapSectors } = layout;
  if (layout.record === "mirrored") journal.freeBlocks = layout.totalBlocks - layout.dataStart;
  // The record goes first, so that one left by an earlier file system is never replayed over this one.
  yield* record.writeBack({ unclean: false, blocks: [], freeBlocks: journal.freeBlocks }, "flush");
  disk.barrier();
  yield* writeBlock(cache, ROOT_BLOCK, (root) => {
    field.kind.set(root, KIND_BYTE.directory);
    field.parent.set(root, ROOT_BLOCK);
    field.links.set(root, 2);
    if (layout.unix) changeAttributes(root, firstAttributes("directory", {}, defaultOwner), now());
  });
  const map =
    summaryBlocks.length > 0 ? summaryBlocks : Array.from({ length: mapSectors }, (_, at) => FREE_MAP_START + at);
  for (const block of map) yield* writeBlock(cache, block);
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY]) {
    yield* writeBlock(cache, block, (sector) => encodeSuperblock(sector, layout));
  }
  yield* cache.flush("flush");
  disk.barrier();
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY]) cache.discard(block);
}

/**
 * Mounting is about to go to a log far from track 0, and the first call would have to come back for the root directory.
 * So we read that on the way. It is only a guess, since the log may hold a later root.
 */
export function* readRootOnTheWay({ cache, disk, layout }: BlockStore, logPosition: number): Op {
  for (const block of layout.summaryBlocks) cache.prefetch(block, false);
  const root = NodeView.of(layout, yield* cache.fetch(() => ROOT_BLOCK, "structure"));
  for (const { type, block } of root?.decode().records ?? []) {
    if (type === "child" && block < layout.totalBlocks && disk.trackOf(block) <= logPosition)
      cache.prefetch(block, false);
  }
}

function* writeBlock(cache: BlockCache, block: number, fill?: (sector: Sector) => void): Op {
  const buffer = yield* cache.blank(block, "header");
  fill?.(buffer);
  seal(buffer, block);
  cache.changed(buffer);
}
