// Writes and truncates one open file, each call all or nothing across a crash. Callers hold its lock exclusively.
//
// New blocks are written at home, before the commit that points to them. Blocks that the file already has are
//   - logged, if they are few;
//   - otherwise exchanged for new ones, if the disk has room for a second copy;
//   - otherwise logged after all: in one transaction if they fit in the log, and in several if they do not.
//
// Invariant: the bytes of a file's last block that lie beyond its length are zero.

import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { MAX_FILE_SIZE } from "../layout.ts";
import { copyBytes } from "./copy-bytes.ts";
import { isHole } from "./extent-list.ts";
import { FileHeader } from "./file-header.ts";
import type { BlockRange } from "./remapping.ts";

/** The most blocks in an overwrite that goes through the log by choice. */
const SMALL_OVERWRITE = 8;
/** A writer counts as sequential once it has written this many blocks in order. */
const BLOCKS_TO_TRUST = 4;
const NO_BLOCKS: BlockRange = { first: 0, end: 0 };

/** A write, and what it found in the file. That holds for as long as the file is locked. */
interface PlannedWrite {
  readonly data: Uint8Array;
  readonly position: number;
  readonly end: number;
  readonly range: BlockRange;
  readonly extendsFile: boolean;
  /** How many of the range's blocks the file does not have. */
  readonly holes: number;
  readonly startsInHole: boolean;
  readonly endsInHole: boolean;
}

/** What a write does with the blocks that the file already has. */
type Overwrite = "in place" | "to new blocks" | "not at all";

export function checkFileSize(size: number): void {
  if (size > MAX_FILE_SIZE) throw new FsError("EFBIG", `a file can be at most ${MAX_FILE_SIZE} bytes long`);
}

export class FileWriter {
  /** Where the last write ended, and where the unbroken series of writes that led there began. */
  private seriesEnd = 0;
  private seriesStart = 0;

  constructor(
    private readonly header: FileHeader,
    /** A file that never had a name does not outlive a crash, so its data is not logged. */
    private readonly isTemporary: boolean,
  ) {}

  *write(data: Uint8Array, position: number): Op {
    if (data.length === 0) return;
    checkFileSize(position + data.length);
    const { volume } = this.header;
    const write = yield* this.plan(data, position);
    const { range, holes, extendsFile } = write;
    const logged = this.isTemporary ? 0 : range.end - range.first - holes;
    const slots = logged + (holes > 0 || extendsFile ? FileHeader.SLOTS_TO_CHANGE : 0);

    if (logged > SMALL_OVERWRITE && volume.layout.log && (yield* this.writeToNewBlocks(write))) return;
    if (slots > volume.journal.capacity) return yield* this.writeInPieces(write);
    yield* volume.transact(slots, (transaction) => this.apply(transaction, write, "in place"));
  }

  /** Gives a file that this transaction created its contents. */
  *fill(transaction: Transaction, data: Uint8Array): Op {
    if (data.length > 0) yield* this.apply(transaction, yield* this.plan(data, 0), "in place");
  }

  *truncate(length: number): Op {
    checkFileSize(length);
    const { header } = this;
    const oldLength = yield* header.length();
    if (length === oldLength) return;
    yield* header.volume.transact(FileHeader.SLOTS_TO_CHANGE + 1, (transaction) =>
      length > oldLength ? header.setLength(transaction, length) : this.shrink(transaction, length),
    );
  }

  /** What is still dirty may yet be read or removed, so there is no hurry to write it. */
  finish(): void {
    if (this.seriesEnd > 0) this.header.volume.cache.writeBehind.writerFinished();
  }

  private *shrink(transaction: Transaction, length: number): Op {
    yield* this.header.shrink(transaction, length);
    const last = yield* this.header.runAt(Math.floor(length / SECTOR_SIZE));
    if (isHole(last)) return;
    const frame = yield* transaction.dataFrame(last.start, "edit", this.isTemporary);
    frame.bytes.fill(0, length % SECTOR_SIZE);
  }

  private *plan(data: Uint8Array, position: number): Op<PlannedWrite> {
    const { header } = this;
    const end = position + data.length;
    const range = { first: Math.floor(position / SECTOR_SIZE), end: sectorsFor(end) };
    const extendsFile = end > (header.cachedLength() ?? (yield* header.length()));
    const write = { data, position, end, range, extendsFile, holes: 0, startsInHole: false, endsInHole: false };
    for (let index = range.first; index < range.end; ) {
      const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
      if (isHole(run)) write.holes += Math.min(run.length, range.end - index);
      if (index === range.first) write.startsInHole = isHole(run);
      write.endsInHole = isHole(run);
      index += run.length;
    }
    return write;
  }

  /** Returns false if there is no room. Only a partly written block at either end is logged. */
  private *writeToNewBlocks(write: PlannedWrite): Op<boolean> {
    try {
      const slots = FileHeader.SLOTS_TO_CHANGE + 2;
      yield* this.header.volume.transact(slots, (transaction) => this.apply(transaction, write, "to new blocks"));
      return true;
    } catch (error) {
      if (hasCode(error, "ENOSPC")) return false;
      throw error;
    }
  }

  /** The one write that a crash can cut short. What needs space goes first, so that a full disk changes nothing. */
  private *writeInPieces(write: PlannedWrite): Op {
    const { volume } = this.header;
    yield* volume.transact(FileHeader.SLOTS_TO_CHANGE, (transaction) => this.apply(transaction, write, "not at all"));
    const pieceBlocks = volume.journal.capacity - 1;
    for (let at = write.position; at < write.end; ) {
      const end = (Math.floor(at / SECTOR_SIZE) + pieceBlocks) * SECTOR_SIZE;
      const piece = yield* this.plan(write.data.subarray(at - write.position, end - write.position), at);
      yield* volume.transact(pieceBlocks, (transaction) => this.apply(transaction, piece, "in place"));
      at = end;
    }
  }

  private *apply(transaction: Transaction, write: PlannedWrite, overwrite: Overwrite): Op {
    const { header } = this;
    const { cache, freeMap } = header.volume;
    const { data, position, end, range } = write;
    if (overwrite === "to new blocks") {
      yield* header.allocate(transaction, range, { first: sectorsFor(position), end: Math.floor(end / SECTOR_SIZE) });
    } else if (write.holes > 0) {
      const needsOnlyLastBlock = write.holes === 1 && write.endsInHole;
      const isAppended = needsOnlyLastBlock && (yield* header.appendBlock(transaction, range.end - 1));
      if (!isAppended) yield* header.allocate(transaction, range, NO_BLOCKS);
    }

    const streamsFrom = this.extendSeries(write);
    for (let index = range.first; index < range.end; index++) {
      const { start: block } = header.cachedRunAt(index) ?? (yield* header.runAt(index));
      if (overwrite === "not at all" && !(yield* freeMap.isFresh(block))) continue;
      const from = Math.max(position, index * SECTOR_SIZE);
      const to = Math.min(end, (index + 1) * SECTOR_SIZE);
      // Only the first and the last block can be written in part.
      const wasHole = index === range.first ? write.startsInHole : write.endsInHole;
      const change = to - from < SECTOR_SIZE && !wasHole ? "edit" : "replace";
      const frame = yield* transaction.dataFrame(block, change, this.isTemporary);
      copyBytes(data, from - position, frame.bytes, from % SECTOR_SIZE, to - from);
      const isFinishedAtHome = to % SECTOR_SIZE === 0 && frame.block === block;
      if (isFinishedAtHome && to >= streamsFrom) cache.writeBehind.writerPassed(frame);
    }
    if (write.extendsFile) yield* header.setLength(transaction, end);
  }

  /** Returns the position in the file from which the writer counts as sequential. */
  private extendSeries({ position, end, extendsFile }: PlannedWrite): number {
    // Only appends add up to a series: what is overwritten a little at a time tends to be overwritten again.
    if (position !== this.seriesEnd || !extendsFile) this.seriesStart = position;
    this.seriesEnd = end;
    const { writeBehind } = this.header.volume.options;
    return writeBehind ? this.seriesStart + BLOCKS_TO_TRUST * SECTOR_SIZE : Number.POSITIVE_INFINITY;
  }
}
