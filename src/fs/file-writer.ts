// Writes and truncates one open file, each call all or nothing across a crash. Callers hold its lock exclusively.
//
// New blocks are written at home, before the commit that points to them. Blocks that the file already has are
//   - logged, if they are few;
//   - otherwise exchanged for new ones, if the disk has room for a second copy;
//   - otherwise logged after all: in one transaction if they fit in the log, and in several if they do not.
//
// Invariant: the bytes of a file's last block that lie beyond its length are zero.

import { SECTOR_SIZE, sectorsFor } from "../hal/disk-timing.ts";
import { FsError, hasCode } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import { isHole } from "./extent-list.ts";
import { FileHeader } from "./file-header.ts";
import { MAX_FILE_SIZE } from "./layout.ts";
import type { BlockRange } from "./remapping.ts";
import type { Transaction } from "./transaction.ts";

/** The most blocks in an overwrite that goes through the log by choice. */
const SMALL_OVERWRITE = 8;
/** A writer counts as sequential once it has written this many blocks in order. */
const BLOCKS_TO_TRUST = 4;
const NO_BLOCKS: BlockRange = { first: 0, end: 0 };

/** What a write does with the blocks that the file already has. */
type Overwrite = "in place" | "to new blocks" | "later";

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
    const range = blocksTouched(position, data.length);
    const existing = yield* this.header.countBlocks(range);
    const grows = existing < range.end - range.first || position + data.length > (yield* this.header.length());
    const logged = this.isTemporary ? 0 : existing;
    const slots = logged + (grows ? FileHeader.SLOTS_TO_CHANGE : 0);

    if (logged > SMALL_OVERWRITE && volume.layout.log && (yield* this.writeToNewBlocks(data, position))) return;
    if (slots > volume.journal.capacity) return yield* this.writeInPieces(data, position);
    yield* volume.transact(slots, (transaction) => this.apply(transaction, data, position, "in place"));
  }

  /** Gives a file that this transaction created its contents. */
  *fill(transaction: Transaction, data: Uint8Array): Op {
    if (data.length > 0) yield* this.apply(transaction, data, 0, "in place");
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

  /** Returns false if there is no room. Only a partly written block at either end is logged. */
  private *writeToNewBlocks(data: Uint8Array, position: number): Op<boolean> {
    try {
      yield* this.header.volume.transact(FileHeader.SLOTS_TO_CHANGE + 2, (transaction) =>
        this.apply(transaction, data, position, "to new blocks"),
      );
      return true;
    } catch (error) {
      if (hasCode(error, "ENOSPC")) return false;
      throw error;
    }
  }

  /** The one write that a crash can cut short. What needs space goes first, so that a full disk changes nothing. */
  private *writeInPieces(data: Uint8Array, position: number): Op {
    const { volume } = this.header;
    yield* volume.transact(FileHeader.SLOTS_TO_CHANGE, (transaction) =>
      this.apply(transaction, data, position, "later"),
    );
    const pieceBlocks = volume.journal.capacity - 1;
    for (let done = 0; done < data.length; ) {
      const at = position + done;
      const piece = data.subarray(done, done + pieceBlocks * SECTOR_SIZE - (at % SECTOR_SIZE));
      yield* volume.transact(pieceBlocks, (transaction) => this.apply(transaction, piece, at, "in place"));
      done += piece.length;
    }
  }

  private *apply(transaction: Transaction, data: Uint8Array, position: number, overwrite: Overwrite): Op {
    const { header } = this;
    const { cache, freeMap, options } = header.volume;
    const end = position + data.length;
    const range = blocksTouched(position, data.length);
    const startsInHole = isHole(yield* header.runAt(range.first));
    const endsInHole = isHole(yield* header.runAt(range.end - 1));
    if (overwrite === "to new blocks") {
      yield* header.allocate(transaction, range, { first: sectorsFor(position), end: Math.floor(end / SECTOR_SIZE) });
    } else if ((yield* header.countBlocks(range)) < range.end - range.first) {
      yield* header.allocate(transaction, range, NO_BLOCKS);
    }

    if (position !== this.seriesEnd) this.seriesStart = position;
    this.seriesEnd = end;
    for (let index = range.first; index < range.end; index++) {
      const { start: block } = yield* header.runAt(index);
      if (overwrite === "later" && !(yield* freeMap.isFresh(block))) continue;
      const from = Math.max(position, index * SECTOR_SIZE);
      const to = Math.min(end, (index + 1) * SECTOR_SIZE);
      const keepsOldBytes = to - from < SECTOR_SIZE && !(index === range.first ? startsInHole : endsInHole);
      const frame = yield* transaction.dataFrame(block, keepsOldBytes ? "edit" : "replace", this.isTemporary);
      frame.bytes.set(data.subarray(from - position, to - position), from % SECTOR_SIZE);

      const isStreaming = options.writeBehind && to - this.seriesStart >= BLOCKS_TO_TRUST * SECTOR_SIZE;
      if (isStreaming && to % SECTOR_SIZE === 0 && frame.block === block) cache.writeBehind.writerPassed(frame);
    }
    if (end > (yield* header.length())) yield* header.setLength(transaction, end);
  }
}

function blocksTouched(position: number, length: number): BlockRange {
  return { first: Math.floor(position / SECTOR_SIZE), end: sectorsFor(position + length) };
}
