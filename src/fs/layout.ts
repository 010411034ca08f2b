// Where things are on the disk, and the fields that metadata sectors share. docs/disk-format.md has the whole format.

import { SECTOR_SIZE, SECTORS_PER_TRACK } from "../hal/disk-timing.ts";
import { PAYLOAD_SIZE, type Sector } from "../storage/checksum.ts";
import { MAX_LOG_SLOTS } from "../storage/commit-record.ts";

export const MIN_TRACKS = 2;
/** The commit record must list the whole free map beside the largest call. */
export const MAX_TRACKS = 400;
/** Extents count in 16 bits. */
export const MAX_FILE_SIZE = 2 ** 16 * SECTOR_SIZE;

export const SUPERBLOCK = 0;
/** Also a gap: the root comes under the head just as the thread that wrote the commit record is ready for it. */
export const SUPERBLOCK_COPY = 2;
export const ROOT_BLOCK = 3;
export const FREE_MAP_START = 4;
/** Block 0 is the superblock, so as a pointer it means "none", and as the start of an extent, a hole. */
export const NO_BLOCK = 0;

export const BLOCKS_PER_MAP_SECTOR = PAYLOAD_SIZE * 8;
/** Beside the free map's slots. It fills track 0 of the standard disk. */
const LOG_SLOTS_FOR_CALLS = 26;

export interface FormatOptions {
  readonly log: boolean;
  readonly skew: boolean;
}

export interface Layout extends FormatOptions {
  readonly tracks: number;
  readonly totalBlocks: number;
  readonly mapSectors: number;
  readonly logStart: number;
  readonly logSlots: number;
  /** The free map covers the blocks from here on. */
  readonly dataStart: number;
}

export function layoutOf(tracks: number, { log, skew }: FormatOptions): Layout {
  const totalBlocks = tracks * SECTORS_PER_TRACK;
  for (let mapSectors = 1; ; mapSectors++) {
    const logStart = FREE_MAP_START + mapSectors;
    const logSlots = log ? Math.min(LOG_SLOTS_FOR_CALLS + mapSectors, MAX_LOG_SLOTS) : 0;
    const dataStart = logStart + logSlots;
    if (dataStart + mapSectors * BLOCKS_PER_MAP_SECTOR >= totalBlocks) {
      return { log, skew, tracks, totalBlocks, mapSectors, logStart, logSlots, dataStart };
    }
  }
}

/** Consecutive blocks. */
export interface Extent {
  readonly start: number;
  readonly length: number;
}

export function blocksIn(extents: readonly Extent[]): number {
  return extents.reduce((sum, { length }) => sum + length, 0);
}

export type FileType = "file" | "directory";

/** What a metadata sector holds. A file's or directory's header has the kind of its type. */
export type Kind = FileType | "index" | "directory node" | "long name" | "free map";

/** The first byte of a sector of each kind. The free map has none: it needs every bit. */
export const KIND_BYTE = {
  file: 0x46,
  directory: 0x44,
  index: 0x49,
  "directory node": 0x42,
  "long name": 0x4e,
} as const;

/** One number at a fixed place in a sector. */
export interface Field {
  get(sector: Sector): number;
  set(sector: Sector, value: number): void;
}

export function uint8At(offset: number): Field {
  return { get: ({ view }) => view.getUint8(offset), set: ({ view }, value) => view.setUint8(offset, value) };
}

export function uint16At(offset: number): Field {
  return {
    get: ({ view }) => view.getUint16(offset, true),
    set: ({ view }, value) => view.setUint16(offset, value, true),
  };
}

function uint32At(offset: number): Field {
  return {
    get: ({ view }) => view.getUint32(offset, true),
    set: ({ view }, value) => view.setUint32(offset, value, true),
  };
}

export const FIELD = {
  kind: uint8At(0),
  /** Extents, directory records or bytes of a name in the body. */
  count: uint8At(1),
  /** The next index sector, or the next part of a long name. */
  next: uint16At(2),
  /** In a directory, in place of `next`: how many levels lie below this node. */
  height: uint16At(2),
  /** Directory headers only. */
  parent: uint16At(4),
  /** Headers only. The root's heads the list of orphans. */
  nextOrphan: uint16At(6),
  /** Headers only: a file's bytes, or a directory's entries. */
  size: uint32At(8),
} as const;

export const BODY_START = 12;
export const BODY_SIZE = PAYLOAD_SIZE - BODY_START;
