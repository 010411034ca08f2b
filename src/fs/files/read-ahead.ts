// Policy: which blocks are read before they are asked for. Within a file, those in front of a caller that goes through
// it in order. Across files, those after a header, because files that were made together lie together; and those that
// were listed with it, because a caller that lists a directory tends to visit all of it.

import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import type { Buffered } from "../../storage/frame.ts";
import type { Volume } from "../blocks/volume.ts";
import { FIELD, KIND_BYTE } from "../layout.ts";
import { decodeExtents, isHole } from "./extent-list.ts";
import type { FileHeader } from "./file-header.ts";

/** A caller that jumped somewhere counts as sequential again after this many blocks in order. */
const BLOCKS_TO_TRUST = 4;
const FIRST_WINDOW = 4;
/** A window stops growing at this share of the cache, so that several readers fit. */
const WINDOW_SHARE = 1 / 5;

/** Follows one handle. */
export class FileReadAhead {
  /** Where the last call ended, and where the unbroken series of calls that led there began. */
  private seriesEnd = 0;
  private seriesStart = 0;
  /** The first block that has not been asked for in this series. */
  private prefetchedTo = 0;
  private reached: number | undefined;

  constructor(private readonly header: FileHeader) {}

  get isSequential(): boolean {
    return this.seriesStart === 0 || this.seriesEnd - this.seriesStart > BLOCKS_TO_TRUST * SECTOR_SIZE;
  }

  /** Called as a call begins on these bytes. */
  begin(position: number, end: number): void {
    if (position !== this.seriesEnd) {
      this.seriesStart = position;
      this.prefetchedTo = 0;
      this.reached = undefined;
    }
    this.seriesEnd = end;
  }

  /** Asks for the block at `index` and a window after it, as long as the series so far and the call together. */
  reach(index: number, fileLength: number): void {
    const { cache, journal, options } = this.header.volume;
    if (!options.readAhead || index === this.reached) return;
    this.reached = index;
    const limit = sectorsFor(this.isSequential ? fileLength : this.seriesEnd);
    const grown = Math.max(FIRST_WINDOW, sectorsFor(this.seriesEnd - this.seriesStart));
    const window = Math.min(grown, Math.floor(cache.capacity * WINDOW_SHARE));
    for (let next = Math.max(this.prefetchedTo, index); next <= index + window && next < limit; next++) {
      const run = this.header.cachedRunAt(next);
      if (!run || !(isHole(run) || cache.prefetch(journal.locate(run.start), next <= index + 1))) return;
      this.prefetchedTo = next + 1;
    }
  }
}

/** How many listed headers are remembered. */
const MOST_LISTED = 64;
/** Of a listed file's neighbours, so many of the nearest are read, if the head passes them in about a turn. */
const NEIGHBOURS = 8;
const NEAR_BLOCKS = 24;
/** Of each neighbour, no more is read than this. */
const FIRST_BLOCKS = 12;

/** Follows the files that are found by name. */
export class HeaderReadAhead {
  private lastHeader = 0;
  /** Headers that have been listed and not visited, the latest listing first. */
  private expected: readonly { readonly header: number; readonly directory: number }[] = [];
  private lastExpected: number | undefined;

  constructor(private readonly volume: Volume) {}

  listed(directory: number, headers: readonly number[]): void {
    const earlier = this.expected.filter((entry) => entry.directory !== directory);
    const latest = headers.slice(0, MOST_LISTED).map((header) => ({ header, directory }));
    this.expected = [...latest, ...earlier].slice(0, MOST_LISTED);
  }

  /** Called when a lookup has found a file whose header is about to be read. */
  reached(header: number, isOpening: boolean): void {
    if (!this.volume.options.readAhead) return;
    const directory = this.expected.find((entry) => entry.header === header)?.directory;
    if (directory === undefined) this.readAfter(header);
    else this.readNeighbours(header, directory, isOpening);
  }

  private readNeighbours(header: number, directory: number, wantsData: boolean): void {
    const { cache, journal } = this.volume;
    this.expected = this.expected.filter((entry) => entry.header !== header);
    if (wantsData) this.moveOnTo(header);
    if (cache.holds(journal.locate(header))) return;
    const distance = (block: number): number => Math.abs(block - header);
    const near = this.expected
      .filter((entry) => entry.directory === directory && distance(entry.header) <= NEAR_BLOCKS)
      .map((entry) => entry.header)
      .sort((a, b) => distance(a) - distance(b));
    // Asked for by the header's interrupt, the data is in time for its slot.
    const readData = (frame: Buffered): void => this.prefetch(this.firstBlocksOf(frame));
    this.prefetch([header, ...near].slice(0, NEIGHBOURS), wantsData ? readData : undefined);
  }

  /** The file that was opened before this one has had its turn, and its frames can go to the next ones. */
  private moveOnTo(header: number): void {
    const { cache, journal } = this.volume;
    const last = this.lastExpected === undefined ? undefined : cache.peek(journal.locate(this.lastExpected));
    this.lastExpected = header;
    if (!last) return;
    const data = this.firstBlocksOf(last).map((block) => cache.peek(journal.locate(block)));
    for (const frame of [last, ...data]) if (frame) cache.readPast(frame);
  }

  /** Only a guess, so the header need not be checked. */
  private firstBlocksOf(header: Buffered): number[] {
    const [first] = FIELD.kind.get(header) === KIND_BYTE.file ? decodeExtents(header) : [];
    if (!first || isHole(first)) return [];
    return this.blocksFrom(first.start, Math.min(first.length, FIRST_BLOCKS));
  }

  private readAfter(header: number): void {
    const { cache, journal } = this.volume;
    const widest = Math.floor(cache.capacity * WINDOW_SHARE);
    const isInOrder = header > this.lastHeader && header <= this.lastHeader + widest;
    this.lastHeader = header;
    const frame = cache.peek(journal.locate(header));
    if (frame && !frame.speculative) return;
    // Even alone, a header brings the block after it: asked for any later, that block's slot would have passed.
    this.prefetch(this.blocksFrom(header, 1 + (isInOrder ? widest : 1)));
  }

  private blocksFrom(start: number, count: number): number[] {
    const length = Math.max(Math.min(count, this.volume.layout.totalBlocks - start), 0);
    return Array.from({ length }, (_, offset) => start + offset);
  }

  private prefetch(blocks: readonly number[], onLoaded?: (frame: Buffered) => void): void {
    const { cache, journal, layout } = this.volume;
    for (const block of blocks) {
      if (block >= layout.totalBlocks || !cache.prefetch(journal.locate(block), false, onLoaded)) return;
    }
  }
}
