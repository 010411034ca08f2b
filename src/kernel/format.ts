// Makes an empty file system: what UNIX calls mkfs.

import { changeAttributes, firstAttributes } from "../fs/attributes.ts";
import type { BlockStore } from "../fs/blocks/block-store.ts";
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
} from "../fs/layout.ts";
import { KIND_BYTE } from "../fs/sector-format.ts";
import { encodeSuperblock } from "../fs/superblock.ts";
import { ImageError } from "../hal/image.ts";
import type { BlockCache } from "../storage/block-cache.ts";
import { type Sector, seal } from "../storage/checksum.ts";
import type { Op } from "../threads/thread.ts";

export function layoutToFormat(tracks: number, options: FormatOptions): Layout {
  if (tracks < MIN_TRACKS || tracks > MAX_TRACKS) {
    throw new ImageError(`a disk has from ${MIN_TRACKS} to ${MAX_TRACKS} tracks, not ${tracks}`);
  }
  return layoutOf(tracks, options);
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
  yield* cache.flushAll();
  disk.barrier();
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY]) cache.discard(block);
}

function* writeBlock(cache: BlockCache, block: number, fill?: (sector: Sector) => void): Op {
  const buffer = yield* cache.blank(block, "header");
  fill?.(buffer);
  seal(buffer, block);
  cache.changed(buffer);
}
