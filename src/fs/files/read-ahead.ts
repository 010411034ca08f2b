// Policy: which blocks are read before they are asked for. Within a file, we read the blocks in front of a caller that
// goes through it in order. Across files, we read the blocks after a header, because files that were made together lie
// together. After a listing we read a file's neighbours with it, because whoever lists a directory tends to visit all
// of it.

import { sectorsFor } from "../../hal/disk-timing.ts";
import type { Buffered } from "../../storage/buffer.ts";
import type { Volume } from "../blocks/volume.ts";
import type { Target } from "../layout.ts";
import { KIND_BYTE } from "../sector-format.ts";
import { decodeExtents, isHole } from "./extent-list.ts";
import type { FileHeader } from "./file-header.ts";
import { Series, TRUSTED_SERIES } from "./series.ts";

const FIRST_WINDOW = 4;
/** A window stops growing at this share of the cache, so that several readers fit. */
const WINDOW_SHARE = 1 / 5;

/** Follows one handle. */
export class FileReadAhead {
  private readonly series = new Series();
  /** The first block that has not been asked for in this series. */
  private prefetchedTo = 0;
  private reached: number | undefined;

  constructor(private readonly header: FileHeader) {}

  get isSequential(): boolean {
    return this.series.start === 0 || this.series.end - this.series.start > TRUSTED_SERIES;
  }

  /** Called as a call begins on these bytes. */
  begin(position: number, end: number): void {
    if (this.series.add(position, end)) return;
    this.prefetchedTo = 0;
    this.reached = undefined;
  }

  /** Asks for the block at `index` and a window of blocks after it. The window grows with the series. */
  reach(index: number, fileLength: number): void {
    const { cache, journal, options } = this.header.volume;
    if (!options.readAhead || index === this.reached) return;
    this.reached = index;
    const limit = sectorsFor(this.isSequential ? fileLength : this.series.end);
    const grown = Math.max(FIRST_WINDOW, sectorsFor(this.series.end - this.series.start));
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
/** We read this many of a listed file's neighbours, if they lie within this many blocks: about a turn of the disk. */
const NEIGHBOURS = 8;
const NEAR_BLOCKS = 24;
/** We read no more than this many blocks of each. */
const FIRST_BLOCKS = 12;

/** Follows the files that are found by name. */
export class HeaderReadAhead {
  private lastHeader = 0;
  /** Headers that have been listed and not visited, the latest listing first. */
  private expected: readonly { readonly header: number; readonly directory: number }[] = [];
  private lastExpected: number | undefined;

  constructor(private readonly volume: Volume) {}

  listed(directory: number, entries: readonly Target[]): void {
    const earlier = this.expected.filter((entry) => entry.directory !== directory);
    const latest = entries.slice(0, MOST_LISTED).map(({ block: header }) => ({ header, directory }));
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
    // The data follows its header on the track. If the header's interrupt asks for it, it has not gone past yet.
    const readData = (buffer: Buffered): void => this.prefetch(this.firstBlocksOf(buffer));
    this.prefetch([header, ...near].slice(0, NEIGHBOURS), wantsData ? readData : undefined);
  }

  /** The file that was opened before this one has had its turn, and its buffers can go to the next ones. */
  private moveOnTo(header: number): void {
    const { cache, journal } = this.volume;
    const last = this.lastExpected === undefined ? undefined : cache.peek(journal.locate(this.lastExpected));
    this.lastExpected = header;
    if (!last) return;
    const data = this.firstBlocksOf(last).map((block) => cache.peek(journal.locate(block)));
    for (const buffer of [last, ...data]) if (buffer) cache.doneWith(buffer);
  }

  /** This is only for a guess, so the header need not be checked. */
  private firstBlocksOf(header: Buffered): number[] {
    const { layout } = this.volume;
    const [first] = layout.field.kind.get(header) === KIND_BYTE.file ? decodeExtents(layout, header) : [];
    if (!first || isHole(first)) return [];
    return this.blocksFrom(first.start, Math.min(first.length, FIRST_BLOCKS));
  }

  private readAfter(header: number): void {
    const { cache, journal } = this.volume;
    const widest = Math.floor(cache.capacity * WINDOW_SHARE);
    const isInOrder = header > this.lastHeader && header <= this.lastHeader + widest;
    this.lastHeader = header;
    const buffer = cache.peek(journal.locate(header));
    if (buffer && !buffer.speculative) return;
    // A header always brings the block after it. If we asked for that any later, it would have gone past the head.
    this.prefetch(this.blocksFrom(header, 1 + (isInOrder ? widest : 1)));
  }

  private blocksFrom(start: number, count: number): number[] {
    const length = Math.max(Math.min(count, this.volume.layout.totalBlocks - start), 0);
    return Array.from({ length }, (_, offset) => start + offset);
  }

  private prefetch(blocks: readonly number[], onLoaded?: (buffer: Buffered) => void): void {
    const { cache, journal, layout } = this.volume;
    for (const block of blocks) {
      if (block >= layout.totalBlocks || !cache.prefetch(journal.locate(block), false, onLoaded)) return;
    }
  }
}
