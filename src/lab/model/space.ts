// What the model knows of space: the most that each thing on the disk may take, and the most that a call may need.
//
// Headers, data and long names are counted exactly. Index sectors and directory nodes depend on where blocks were
// placed, so they are counted on the first disk and bounded from then on, as if no two blocks were ever adjacent.
// Beyond docs/disk-format.md, the bounds take two things for granted, which any sensible kernel does:
//   - a write rewrites only the nodes that describe its range, and fills all but one of those that it makes;
//   - a directory is no higher than a binary tree with as many nodes as it has ever had.

import { utf8Length } from "../../hal/bytes.ts";
import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import type { Contents } from "./contents.ts";

/** The sizes in docs/disk-format.md that the model depends on. */
export interface Limits {
  /** There are links, modes, owners and times. */
  readonly unix: boolean;
  /** How many blocks of one call the log holds, besides the free map. */
  readonly logSlots: number;
  readonly longestFile: number;
  /** The bytes of a header that are left for extents or records, and those of any other sector. */
  readonly headerBody: number;
  readonly body: number;
  readonly extentSize: number;
  /** The bytes of a directory's record besides its name. */
  readonly recordOverhead: number;
  readonly longRecordSize: number;
}

const SMALL_OVERWRITE_WITHOUT_LOG = 16;

export const VERSION_1: Omit<Limits, "logSlots"> = {
  unix: false,
  longestFile: 2 ** 23,
  headerBody: 112,
  body: 112,
  extentSize: 4,
  recordOverhead: 4,
  longRecordSize: 37,
};

export const VERSION_2: Omit<Limits, "logSlots"> = {
  unix: true,
  longestFile: 2 ** 32 - 1,
  headerBody: 72,
  body: 119,
  extentSize: 7,
  recordOverhead: 5,
  longRecordSize: 39,
};

const LONGEST_SHORT_NAME = 30;
/** The header, and the node that leads to the range. */
const LOG_SLOTS_TO_GROW = 2;

export interface FileSpace {
  readonly contents: Contents;
  readonly mostIndexSectors: number;
}

export interface DirectorySpace {
  readonly recordBytes: number;
  readonly nameBlocks: number;
  /** The most nodes that it may have had at once, besides its header, since it was last empty. */
  readonly mostNodes: number;
}

export const EMPTY_DIRECTORY: DirectorySpace = { recordBytes: 0, nameBlocks: 0, mostNodes: 0 };

export function blocksOfFile({ contents, mostIndexSectors }: FileSpace): number {
  return 1 + contents.usedBlocks + mostIndexSectors;
}

export function blocksOfDirectory({ nameBlocks, mostNodes }: DirectorySpace, entries: number): number {
  // No node is empty, so each lies on the way to some entry.
  return 1 + nameBlocks + Math.min(mostNodes, entries * mostHeight(mostNodes));
}

/** A link's target is kept as a long name is. */
export function blocksOfTarget(target: string, { body }: Limits): number {
  return Math.ceil(utf8Length(target) / body);
}

/** A file that is written in one go. */
export function newFile(contents: Contents, limits: Limits): FileSpace {
  return { contents, mostIndexSectors: indexSectorsIfFull(contents, limits) };
}

export function afterResize({ mostIndexSectors }: FileSpace, contents: Contents): FileSpace {
  return { contents, mostIndexSectors: Math.min(mostIndexSectors, mostExtents(contents)) };
}

export interface WriteSpace {
  readonly after: FileSpace;
  /** The free blocks that it may need in order to succeed. An overwrite needs none. */
  readonly needs: number;
  /** Those that it may need in order to be atomic. */
  readonly needsToBeAtomic: number;
}

export function spaceForWrite(before: FileSpace, data: Uint8Array, at: number, limits: Limits): WriteSpace {
  const contents = before.contents.written(data, at);
  const range = sectorsFor(at + data.length) - Math.floor(at / SECTOR_SIZE);
  const holes = contents.usedBlocks - before.contents.usedBlocks;
  // Each block of the range may become an extent, and one old extent may be cut in two.
  const added = Math.min(Math.ceil((range + 1) / extentsIn(limits.body, limits)), indexSectorsIfFull(contents, limits));
  // A range that ends in another node than it starts in has that one copied before it is freed.
  const index = added + (added > 0 && range > 1 && before.mostIndexSectors > 0 ? 1 : 0);
  const needs = holes > 0 ? holes + index : 0;
  const grows = holes > 0 || contents.length > before.contents.length;
  // With times, every write changes the header.
  const logged = range - holes + (grows ? LOG_SLOTS_TO_GROW : Number(limits.unix));
  // Without a log nothing is copied, so another thread's sync may come between the pieces of any large overwrite.
  const isNeverCopied = limits.logSlots === 0 && range - holes > SMALL_OVERWRITE_WITHOUT_LOG;
  const toCopy = isNeverCopied ? Number.POSITIVE_INFINITY : range + index;
  return {
    after: afterResize({ contents, mostIndexSectors: before.mostIndexSectors + added }, contents),
    needs,
    needsToBeAtomic: logged <= limits.logSlots ? needs : toCopy,
  };
}

/** `needs` counts the name's own blocks, a split at every level, and one more for the root. */
export function spaceForName(
  before: DirectorySpace,
  name: string,
  limits: Limits,
): { after: DirectorySpace; needs: number } {
  const { recordBytes, nameBlocks } = withName(before, name, 1, limits);
  const staysInHeader = before.mostNodes === 0 && recordBytes <= limits.headerBody;
  const splits = staysInHeader ? 0 : mostHeight(before.mostNodes) + 2;
  return {
    after: { recordBytes, nameBlocks, mostNodes: before.mostNodes + splits },
    needs: nameBlocks - before.nameBlocks + splits,
  };
}

/** Counts a name in, or out. */
export function withName(directory: DirectorySpace, name: string, sign: 1 | -1, limits: Limits): DirectorySpace {
  const length = utf8Length(name);
  const isLong = length > LONGEST_SHORT_NAME;
  const recordBytes = directory.recordBytes + sign * (isLong ? limits.longRecordSize : limits.recordOverhead + length);
  const nameBlocks = directory.nameBlocks + sign * (isLong ? Math.ceil(length / limits.body) : 0);
  return recordBytes === 0 ? EMPTY_DIRECTORY : { recordBytes, nameBlocks, mostNodes: directory.mostNodes };
}

function mostHeight(nodes: number): number {
  return nodes === 0 ? 0 : Math.max(Math.floor(Math.log2(nodes + 2)) - 1, 1);
}

function mostExtents({ usedBlocks, gaps }: Contents): number {
  return usedBlocks + gaps;
}

function indexSectorsIfFull(contents: Contents, limits: Limits): number {
  const beyondHeader = mostExtents(contents) - extentsIn(limits.headerBody, limits);
  return Math.max(Math.ceil(beyondHeader / extentsIn(limits.body, limits)), 0);
}

function extentsIn(bytes: number, { extentSize }: Limits): number {
  return Math.floor(bytes / extentSize);
}
