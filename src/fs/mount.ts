// Formatting a disk, and finding the layout of one that is formatted.

import { ImageError } from "../hal/image.ts";
import type { BlockCache } from "../storage/block-cache.ts";
import { type Sector, seal } from "../storage/checksum.ts";
import { CLEAN_RECORD, writeBackRecord } from "../storage/commit-record.ts";
import type { Op } from "../threads/thread.ts";
import {
  FIELD,
  type FormatOptions,
  FREE_MAP_START,
  KIND_BYTE,
  type Layout,
  layoutOf,
  MAX_TRACKS,
  MIN_TRACKS,
  ROOT_BLOCK,
  SUPERBLOCK,
  SUPERBLOCK_COPY,
} from "./layout.ts";
import { decodeSuperblock, encodeSuperblock } from "./superblock.ts";

export function* format(cache: BlockCache, tracks: number, options: FormatOptions): Op<Layout> {
  if (tracks < MIN_TRACKS || tracks > MAX_TRACKS) {
    throw new ImageError(`a disk has from ${MIN_TRACKS} to ${MAX_TRACKS} tracks, not ${tracks}`);
  }
  const layout = layoutOf(tracks, options);
  // First, so that a record left by an earlier file system is never replayed over this one.
  yield* writeBackRecord(cache, CLEAN_RECORD, "flush");
  yield* writeBlock(cache, ROOT_BLOCK, (root) => {
    FIELD.kind.set(root, KIND_BYTE.directory);
    FIELD.parent.set(root, ROOT_BLOCK);
  });
  for (let index = 0; index < layout.mapSectors; index++) yield* writeBlock(cache, FREE_MAP_START + index);
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY]) {
    yield* writeBlock(cache, block, (sector) => encodeSuperblock(sector, layout));
  }
  yield* cache.flush("flush");
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY]) cache.discard(block);
  return layout;
}

export function* fetchLayout(cache: BlockCache, tracks: number): Op<Layout> {
  const layout = decodeSuperblock(yield* cache.fetch(() => SUPERBLOCK, "data"), tracks);
  cache.discard(SUPERBLOCK);
  return layout;
}

function* writeBlock(cache: BlockCache, block: number, fill?: (sector: Sector) => void): Op {
  const frame = yield* cache.blank(block, "data");
  fill?.(frame);
  seal(frame, block);
  cache.changed(frame);
}
