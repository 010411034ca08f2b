// Where things are on the disk. This file and sector-format.ts describe both versions of the format, as data. The rest
// of the kernel asks only whether headers have attributes (`unix`), and which sort of commit record to use (`record`).
//
//   version 1   | superblocks, record, root | free map | log | data ...                           |
//   version 2   | superblocks, root, log track | 31 tracks of data | log track | 31 tracks of data | ...
//
// Version 2 repeats the standard disk's plan every 32 tracks, like the cylinder groups of Berkeley's Fast File System.
// Each group's first track has that group's sector of the free map, and room for the log when the work is near.

import { SECTORS_PER_TRACK } from "../hal/disk-timing.ts";
import { PAYLOAD_SIZE } from "../storage/checksum.ts";
import { COMMIT_RECORD_BLOCK, MAX_LOG_SLOTS } from "../storage/commit-record.ts";
import { FIRST_TRACK_ONLY, type Geometry } from "../storage/geometry.ts";
import type { LogShape } from "../storage/log-shape.ts";
import { type FileType, type SectorFormat, VERSION_1_SECTORS, VERSION_2_SECTORS } from "./sector-format.ts";

export { type FileType, KIND_BYTE, type Kind } from "./sector-format.ts";

export const MIN_TRACKS = 2;
/** Its one commit record must list the whole free map beside the largest call. */
export const MAX_VERSION_1_TRACKS = 400;
export const MAX_TRACKS = 32_768;

export const SUPERBLOCK = 0;
export const SUPERBLOCK_COPY = 2;
export const ROOT_BLOCK = 3;
export const FREE_MAP_START = 4;
/** Block 0 is the superblock, so as a pointer it means "none", and as the start of an extent, a hole. */
export const NO_BLOCK = 0;

/** A sector of the free map has a bit for each of this many blocks, which are called a region. */
export const BLOCKS_PER_MAP_SECTOR = PAYLOAD_SIZE * 8;
/** A sector of the map's summary has two bits for each of this many regions. */
export const REGIONS_PER_SUMMARY_SECTOR = PAYLOAD_SIZE * 4;

export interface FormatOptions {
  readonly log: boolean;
  readonly skew: boolean;
  /** Version 2, with links, modes, owners and times. A disk of over 400 tracks always is. */
  readonly unix?: boolean;
}

export interface Layout extends Geometry, LogShape, SectorFormat {
  readonly version: 1 | 2;
  readonly log: boolean;
  readonly tracks: number;
  /** Region `r` has its bitmap in block `FREE_MAP_START + r * mapStride`. */
  readonly mapSectors: number;
  readonly mapStride: number;
  /** They say which regions are wholly free or wholly used. Without them, every bitmap counts. */
  readonly summaryBlocks: readonly number[];
}

export function layoutOf(tracks: number, { log, skew, unix = false }: FormatOptions): Layout {
  const plan = unix || tracks > MAX_VERSION_1_TRACKS ? version2(tracks) : version1(tracks, log);
  return { ...plan, log, skew, tracks, totalBlocks: tracks * SECTORS_PER_TRACK };
}

type Plan = Omit<Layout, "log" | "skew" | "tracks" | "totalBlocks">;

function version1(tracks: number, log: boolean, mapSectors: number = 1): Plan {
  const logStart = FREE_MAP_START + mapSectors;
  // 26 slots for calls, and one for the free map, fill track 0 of the standard disk.
  const slots = log ? numbersFrom(logStart, Math.min(26 + mapSectors, MAX_LOG_SLOTS)) : [];
  const dataStart = logStart + slots.length;
  if (regionsIn(tracks, dataStart) > mapSectors) return version1(tracks, log, mapSectors + 1);
  return {
    ...VERSION_1_SECTORS,
    ...FIRST_TRACK_ONLY,
    version: 1,
    skewLead: 6,
    dataStart,
    mapSectors,
    mapStride: 1,
    summaryBlocks: [],
    record: "plain",
    logCapacity: slots.length - mapSectors,
    slotsOn: () => slots,
    recordBlocksOn: () => [COMMIT_RECORD_BLOCK],
    isFreeMap: (block) => block >= FREE_MAP_START && block < logStart,
  };
}

const GROUP_TRACKS = 32;
/** Two pairs, about half a turn apart, so that a commit need not wait a whole turn for its record. */
const RECORD_POSITIONS = [5, 6, 19, 20];
const SUMMARY_BLOCKS = [1, 31, 30];

function version2(tracks: number): Plan {
  const logTracks = Math.ceil(tracks / GROUP_TRACKS);
  const dataStart = logTracks * SECTORS_PER_TRACK;
  const mapSectors = regionsIn(tracks, dataStart);
  const summaryBlocks = SUMMARY_BLOCKS.slice(0, logTracks > 1 ? Math.ceil(mapSectors / REGIONS_PER_SUMMARY_SECTOR) : 0);
  const recordBlocksOn = (logGroup: number): number[] =>
    RECORD_POSITIONS.map((at) => logGroup * SECTORS_PER_TRACK + at);
  const isFreeMap = (block: number): boolean =>
    block < dataStart && (block % SECTORS_PER_TRACK === FREE_MAP_START || summaryBlocks.includes(block));
  const isSlot = (block: number): boolean =>
    ![SUPERBLOCK, SUPERBLOCK_COPY, ROOT_BLOCK].includes(block) &&
    !RECORD_POSITIONS.includes(block % SECTORS_PER_TRACK) &&
    !isFreeMap(block);
  return {
    ...VERSION_2_SECTORS,
    version: 2,
    logTracks,
    groupTracks: GROUP_TRACKS,
    skewLead: 22,
    dataStart,
    mapSectors,
    mapStride: SECTORS_PER_TRACK,
    summaryBlocks,
    record: "mirrored",
    // A disk of one group has 24 slots. One is for the free map, and four for the old and the new record's
    // continuation. On a larger disk, what does not fit on one log track overflows to the others.
    logCapacity: 19,
    slotsOn: (logGroup) => numbersFrom(logGroup * SECTORS_PER_TRACK, SECTORS_PER_TRACK).filter(isSlot),
    recordBlocksOn,
    isFreeMap,
  };
}

function regionsIn(tracks: number, dataStart: number): number {
  return Math.ceil((tracks * SECTORS_PER_TRACK - dataStart) / BLOCKS_PER_MAP_SECTOR);
}

function numbersFrom(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => first + index);
}

/** Consecutive blocks. */
export interface Extent {
  readonly start: number;
  readonly length: number;
}

export function blocksIn(extents: readonly Extent[]): number {
  return extents.reduce((sum, { length }) => sum + length, 0);
}

/** Appends an extent, or lengthens the last one if the new one carries on from it. */
export function addExtent(extents: Extent[], extent: Extent): void {
  const last = extents.at(-1);
  const carriesOn = last && extent.start === (last.start === NO_BLOCK ? NO_BLOCK : last.start + last.length);
  if (carriesOn) extents[extents.length - 1] = { start: last.start, length: last.length + extent.length };
  else extents.push(extent);
}

/** What a name leads to. */
export interface Target {
  readonly type: FileType;
  /** Its header. */
  readonly block: number;
}

export const ROOT: Target = { type: "directory", block: ROOT_BLOCK };
