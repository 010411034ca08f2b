// Writes and truncates one open file, each call all or nothing across a crash. Callers hold its lock exclusively.
//
// New blocks are written at home, before the commit that points to them. Blocks that the file already has are
//   - exchanged for new ones, if they are many or relocating them pays, and the disk has room for a second copy;
//   - otherwise logged: in one transaction if they fit in the log, and in several if they do not.
//
// A small write is one transaction. A large one is staged: it fills its new blocks first, while others run and commit.
//
// Invariant: the bytes of a file's last block that lie beyond its length are zero.

import { SECTOR_SIZE, SECTORS_PER_TRACK, sectorsFor } from "../../hal/disk-timing.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import type { Buffered } from "../../storage/frame.ts";
import type { Exit } from "../../storage/transaction-gate.ts";
import type { Op } from "../../threads/thread.ts";
import { Shortage } from "../blocks/free-map.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { MAX_FILE_SIZE } from "../layout.ts";
import { copyBytes } from "./copy-bytes.ts";
import { isHole } from "./extent-list.ts";
import { FileHeader } from "./file-header.ts";
import { type BlockRange, NO_BLOCKS, placeBlocks, type Relocation } from "./placing.ts";
import { FileReadAhead } from "./read-ahead.ts";
import type { PlacedRun } from "./remapping.ts";

/** A write of more blocks than this is large. */
export const SMALL_WRITE = 16;
/** The most blocks in an overwrite that goes through the log by choice. */
const SMALL_OVERWRITE = 8;
/** When this many threads share each commit, their files' last blocks would crowd their headers out of the log. */
const CROWD = 4;
/** OpenFile releases the file's lock next, and ends the section. */
const LAST_STEP: Exit = "caller ends the section";

/** A write, and what it found in the file. That holds for as long as the file is locked. */
interface PlannedWrite {
  readonly data: Uint8Array;
  readonly position: number;
  readonly end: number;
  readonly range: BlockRange;
  readonly oldLength: number;
  /** How many of the range's blocks the file has, and how many it has not. */
  readonly existing: number;
  readonly holes: number;
  readonly startsInHole: boolean;
  readonly endsInHole: boolean;
}

export function checkFileSize(size: number): void {
  if (size > MAX_FILE_SIZE) throw new FsError("EFBIG", `a file can be at most ${MAX_FILE_SIZE} bytes long`);
}

export class FileWriter {
  /** Where the last write ended, and where the unbroken series of writes that led there began. */
  private seriesEnd = 0;
  private seriesStart = 0;
  private readonly readAhead: FileReadAhead;

  constructor(
    private readonly header: FileHeader,
    /** A file that never had a name does not outlive a crash, so its data is not logged. */
    private readonly isTemporary: boolean,
  ) {
    this.readAhead = new FileReadAhead(header);
  }

  /** It may return with interrupts off: see `Exit`. */
  *write(data: Uint8Array, position: number): Op {
    if (data.length === 0) return;
    checkFileSize(position + data.length);
    const { volume } = this.header;
    const write = yield* this.plan(data, position);
    if (position !== this.seriesEnd) this.seriesStart = position;
    this.seriesEnd = write.end;

    const isLogged = volume.layout.log && !this.isTemporary;
    if (isLogged && write.existing > SMALL_OVERWRITE && (yield* this.writeToNewBlocks(write))) return;
    // The block that the next such write begins must be read before it is changed.
    if (write.end % SECTOR_SIZE !== 0 && write.end < write.oldLength) {
      this.readAhead.begin(position, write.end);
      if (position > this.seriesStart) this.readAhead.reach(write.range.end - 1, write.oldLength);
    }
    const relocation = isLogged ? this.relocationFor(write) : undefined;
    if (relocation && (yield* this.relocate(write, relocation))) return;
    const fits = isLogged ? this.slotsFor(write) <= volume.journal.capacity : write.existing <= SMALL_WRITE;
    yield* fits ? this.writeAtOnce(write, NO_BLOCKS) : this.writeInPieces(write);
  }

  /** Fills the blocks that were reserved for a new file. Nothing points to them yet, so it takes no transaction. */
  *fillNewFile(runs: readonly PlacedRun[], data: Uint8Array): Op {
    yield* this.fillNew(runs, { data, position: 0, end: data.length });
  }

  *truncate(length: number): Op {
    checkFileSize(length);
    const { header } = this;
    const oldLength = yield* header.length();
    if (length === oldLength) return;
    // Read now, the index sectors that are to be freed hold up no commit.
    if (length < oldLength) yield* header.checkList();
    yield* header.volume.transact(FileHeader.SLOTS_TO_CHANGE + 1, (transaction) =>
      length > oldLength ? header.setLength(transaction, length) : this.shrink(transaction, length),
    );
  }

  /** What is still dirty may yet be read or removed, so there is no hurry to write it. */
  finish(): void {
    if (this.seriesEnd > 0) this.header.volume.cache.writerFinished();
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
    const oldLength = header.cachedLength() ?? (yield* header.length());
    let [holes, startsInHole, endsInHole] = [0, false, false];
    for (let index = range.first; index < range.end; ) {
      const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
      if (isHole(run)) holes += Math.min(run.length, range.end - index);
      if (index === range.first) startsInHole = isHole(run);
      endsInHole = isHole(run);
      index += run.length;
    }
    const existing = range.end - range.first - holes;
    return { data, position, end, range, oldLength, existing, holes, startsInHole, endsInHole };
  }

  private slotsFor({ existing, holes, end, oldLength }: PlannedWrite): number {
    return (this.isTemporary ? 0 : existing) + (holes > 0 || end > oldLength ? FileHeader.SLOTS_TO_CHANGE : 0);
  }

  /** Policy: whether a small overwrite is better off in new blocks, where it is written once, than in the log. */
  private relocationFor({ existing, end, oldLength }: PlannedWrite): Relocation | undefined {
    const { options, gate } = this.header.volume;
    if (!options.relocation || existing === 0 || existing > SMALL_OVERWRITE) return undefined;
    if (end > oldLength) return gate.lastGroupSize > CROWD ? "near the log" : undefined;
    const isLongRewrite = oldLength - this.seriesStart > SECTORS_PER_TRACK * SECTOR_SIZE;
    return isLongRewrite && end - this.seriesStart > SMALL_OVERWRITE * SECTOR_SIZE ? "to a long run" : undefined;
  }

  /** Returns false if there is no room for a second copy. Only a partly written block at either end is logged. */
  private *writeToNewBlocks(write: PlannedWrite): Op<boolean> {
    try {
      yield* this.writeAtOnce(write, { first: sectorsFor(write.position), end: Math.floor(write.end / SECTOR_SIZE) });
      return true;
    } catch (error) {
      if (hasCode(error, "ENOSPC")) return false;
      throw error;
    }
  }

  /** Returns false if no suitable blocks are free just now. */
  private *relocate(write: PlannedWrite, relocation: Relocation): Op<boolean> {
    if (write.range.end - write.range.first > SMALL_WRITE) return false;
    const update = (transaction: Transaction): Op => this.applyRelocated(transaction, write, relocation);
    try {
      yield* this.header.volume.transact(yield* this.header.slotsToRemap(), update, {
        triesOnce: true,
        exit: LAST_STEP,
      });
      return true;
    } catch (error) {
      if (error instanceof Shortage) return false;
      throw error;
    }
  }

  /** The holes, and all blocks in `renewed`, get new blocks. The others are changed in place. */
  private writeAtOnce(write: PlannedWrite, renewed: BlockRange): Op {
    const { header } = this;
    const { volume } = header;
    const { range, holes } = write;
    const slots = renewed === NO_BLOCKS ? this.slotsFor(write) : FileHeader.SLOTS_TO_CHANGE + 2;
    const place = (transaction: Transaction): Op<PlacedRun[]> => placeBlocks(transaction, header, range, renewed);
    if (holes === 0 && renewed === NO_BLOCKS) {
      return volume.transact(slots, (transaction) => this.fill(transaction, write, [range]), { exit: LAST_STEP });
    }
    if (range.end - range.first > SMALL_WRITE) return this.stage(write, place, slots, (runs) => gapsIn(range, runs));
    const update = (transaction: Transaction): Op => this.placeAndFill(transaction, write, place(transaction));
    return volume.allocating(() => volume.transact(slots, update, { exit: LAST_STEP }));
  }

  /** The one write that a crash can cut short. What needs space goes first, so that a full disk changes nothing. */
  private *writeInPieces(write: PlannedWrite): Op {
    const { header } = this;
    const { volume } = header;
    let parts = [write.range];
    if (write.holes > 0 || write.end > write.oldLength) {
      const place = (transaction: Transaction): Op<PlacedRun[]> =>
        placeBlocks(transaction, header, write.range, NO_BLOCKS);
      yield* this.stage(write, place, FileHeader.SLOTS_TO_CHANGE, (runs) => {
        parts = gapsIn(write.range, runs);
        return [];
      });
    }
    const pieceBlocks = volume.layout.log && !this.isTemporary ? volume.journal.capacity - 1 : SMALL_WRITE;
    for (const part of parts) {
      for (let first = part.first; first < part.end; first += pieceBlocks) {
        const piece = { first, end: Math.min(first + pieceBlocks, part.end) };
        const slots = this.isTemporary ? 0 : piece.end - first;
        yield* volume.transact(slots, (transaction) => this.fill(transaction, write, [piece]));
      }
    }
  }

  /** `inPlace` says which of the blocks that are not new the last step writes. */
  private stage(
    write: PlannedWrite,
    place: (transaction: Transaction) => Op<PlacedRun[]>,
    slots: number,
    inPlace: (runs: readonly PlacedRun[]) => BlockRange[],
  ): Op {
    const { header } = this;
    const self = this;
    return header.volume.staging(place, function* (runs, staged): Op {
      yield* self.fillNew(runs, write);
      function* publish(transaction: Transaction): Op {
        yield* header.remap(transaction, runs);
        yield* self.fill(transaction, write, inPlace(runs));
      }
      yield* header.volume.transact(slots, publish, { staged });
    });
  }

  private *placeAndFill(transaction: Transaction, write: PlannedWrite, placing: Op<PlacedRun[]>): Op {
    yield* this.header.remap(transaction, yield* placing);
    yield* this.fill(transaction, write, [write.range]);
  }

  private *applyRelocated(transaction: Transaction, write: PlannedWrite, relocation: Relocation): Op {
    const { header } = this;
    const { range } = write;
    // A block at either end that is new already, or in the log, stays where it is.
    const stays = function* (index: number): Op<boolean> {
      const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
      return isHole(run) || !(yield* transaction.needsProtection(run.start));
    };
    const renewed = { ...range };
    while (renewed.first < renewed.end && (yield* stays(renewed.first))) renewed.first++;
    while (renewed.first < renewed.end && (yield* stays(renewed.end - 1))) renewed.end--;
    const runs = yield* placeBlocks(transaction, header, range, renewed, relocation);
    for (const { index, start, length } of runs) {
      for (let offset = 0; offset < length; offset++) {
        if (!keepsOldBytes(write, index + offset)) continue;
        yield* transaction.copyData((yield* header.runAt(index + offset)).start, start + offset);
      }
    }
    yield* header.remap(transaction, runs);
    yield* this.fill(transaction, write, [range]);
  }

  /** Copies the data into these blocks of the file, and gives it its new length. */
  private *fill(transaction: Transaction, write: PlannedWrite, parts: readonly BlockRange[]): Op {
    const { header } = this;
    for (const part of parts) {
      for (let index = part.first; index < part.end; index++) {
        const { start: block } = header.cachedRunAt(index) ?? (yield* header.runAt(index));
        const change = keepsOldBytes(write, index) ? "edit" : "replace";
        this.copyInto(yield* transaction.dataFrame(block, change, this.isTemporary), block, index, write);
      }
    }
    if (write.end > (header.cachedLength() ?? (yield* header.length())))
      yield* header.setLength(transaction, write.end);
  }

  private *fillNew(runs: readonly PlacedRun[], write: Bytes): Op {
    const { cache } = this.header.volume;
    for (const { index, start, length } of runs) {
      for (let offset = 0; offset < length; offset++) {
        const frame = yield* cache.blank(start + offset, "data");
        cache.changed(frame, true);
        this.copyInto(frame, start + offset, index + offset, write);
      }
    }
  }

  private copyInto(frame: Buffered, block: number, index: number, { data, position, end }: Bytes): void {
    const { cache, options } = this.header.volume;
    const from = Math.max(position, index * SECTOR_SIZE);
    const to = Math.min(end, (index + 1) * SECTOR_SIZE);
    copyBytes(data, from - position, frame.bytes, from % SECTOR_SIZE, to - from);
    const isFinishedAtHome = to % SECTOR_SIZE === 0 && frame.block === block;
    // What a temporary file gets a little at a time tends to be overwritten again.
    const start = this.isTemporary ? position : this.seriesStart;
    if (isFinishedAtHome && options.writeBehind) cache.wrotePast(frame, to - start);
  }
}

type Bytes = Pick<PlannedWrite, "data" | "position" | "end">;

/** Only the first and the last block can be written in part. */
function keepsOldBytes({ position, end, range, startsInHole, endsInHole }: PlannedWrite, index: number): boolean {
  const isPart = position > index * SECTOR_SIZE || end < (index + 1) * SECTOR_SIZE;
  return isPart && !(index === range.first ? startsInHole : endsInHole);
}

/** The parts of a range that the runs do not cover. */
function gapsIn(range: BlockRange, runs: readonly PlacedRun[]): BlockRange[] {
  const starts = [range.first, ...runs.map(({ index, length }) => index + length)];
  return starts.map((first, at) => ({ first, end: runs[at]?.index ?? range.end })).filter((gap) => gap.first < gap.end);
}
