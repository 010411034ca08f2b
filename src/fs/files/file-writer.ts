// Writes and truncates one open file, each call all or nothing across a crash. Callers hold its lock exclusively.
//
// New blocks are written at home, before the commit that points to them. Blocks that the file already has are
//   - exchanged for new ones, if they are many or relocating them pays, and the disk has room for a second copy;
//   - otherwise logged: in one transaction if they fit in the log, and in several if they do not.
//
// A small write is one transaction. A large one is staged: it fills its new blocks first, while others run and commit.
//
// Invariant: the bytes of a file's last block that lie beyond its length are zero.

import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import type { Exit } from "../../storage/transaction-gate.ts";
import type { Op } from "../../threads/thread.ts";
import { Shortage } from "../blocks/free-map.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { MAX_FILE_SIZE } from "../layout.ts";
import { BlockFiller } from "./block-filler.ts";
import { isHole } from "./extent-list.ts";
import { FileHeader } from "./file-header.ts";
import { type BlockRange, NO_BLOCKS, placeBlocks, type Relocation } from "./placing.ts";
import { type PlannedWrite, planWrite, SMALL_OVERWRITE, SMALL_WRITE } from "./planned-write.ts";
import { FileReadAhead } from "./read-ahead.ts";
import { relocate, relocationFor } from "./relocation.ts";
import type { PlacedRun } from "./remapping.ts";

/** OpenFile releases the file's lock next, and ends the section. */
const LAST_STEP: Exit = "caller ends the section";

export function checkFileSize(size: number): void {
  if (size > MAX_FILE_SIZE) throw new FsError("EFBIG", `a file can be at most ${MAX_FILE_SIZE} bytes long`);
}

export class FileWriter {
  /** Where the last write ended, and where the unbroken series of writes that led there began. */
  private seriesEnd = 0;
  private seriesStart = 0;
  private readonly filler: BlockFiller;
  private readonly readAhead: FileReadAhead;

  constructor(
    private readonly header: FileHeader,
    /** A file that never had a name does not outlive a crash, so its data is not logged. */
    private readonly isTemporary: boolean,
  ) {
    this.filler = new BlockFiller(header, isTemporary);
    this.readAhead = new FileReadAhead(header);
  }

  /** It may return with interrupts off: see `Exit`. */
  *write(data: Uint8Array, position: number): Op {
    if (data.length === 0) return;
    checkFileSize(position + data.length);
    const { volume } = this.header;
    const write = yield* planWrite(this.header, data, position);
    this.filler.begin(write);
    if (position !== this.seriesEnd) this.seriesStart = position;
    this.seriesEnd = write.end;

    const isLogged = volume.layout.log && !this.isTemporary;
    if (isLogged && write.existing > SMALL_OVERWRITE && (yield* this.writeToNewBlocks(write))) return;
    this.readAhead.begin(position, write.end);
    // A series of writes that cover blocks in part has to read each of them first.
    const readsBlocks = (position % SECTOR_SIZE !== 0 || write.end % SECTOR_SIZE !== 0) && write.end < write.oldLength;
    if (readsBlocks && position > this.seriesStart) this.readAhead.reach(write.range.end - 1, write.oldLength);
    const relocation = isLogged ? relocationFor(volume, write, this.seriesStart) : undefined;
    if (relocation && (yield* this.writeRelocated(write, relocation))) return;
    const fits = isLogged ? this.slotsFor(write) <= volume.journal.capacity : write.existing <= SMALL_WRITE;
    yield* fits ? this.writeAtOnce(write, NO_BLOCKS) : this.writeInPieces(write);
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
    if (this.seriesEnd === 0) return;
    const { cache, freeMap } = this.header.volume;
    cache.writerFinished();
    freeMap.growing.delete(this.header.block);
  }

  private *shrink(transaction: Transaction, length: number): Op {
    yield* this.header.shrink(transaction, length);
    const last = yield* this.header.runAt(Math.floor(length / SECTOR_SIZE));
    if (isHole(last)) return;
    const frame = yield* transaction.dataFrame(last.start, "edit", this.isTemporary);
    frame.bytes.fill(0, length % SECTOR_SIZE);
  }

  private slotsFor({ existing, holes, end, oldLength }: PlannedWrite): number {
    return (this.isTemporary ? 0 : existing) + (holes > 0 || end > oldLength ? FileHeader.SLOTS_TO_CHANGE : 0);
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
  private *writeRelocated(write: PlannedWrite, relocation: Relocation): Op<boolean> {
    const { header, filler } = this;
    function* update(transaction: Transaction): Op {
      yield* relocate(transaction, header, write, relocation);
      yield* filler.fill(transaction, write, [write.range]);
    }
    const slots = (yield* header.hasIndexSectors()) ? FileHeader.SLOTS_TO_CHANGE : 1;
    try {
      yield* header.volume.transact(slots, update, { triesOnce: true, exit: LAST_STEP });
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
      return volume.transact(slots, (transaction) => this.filler.fill(transaction, write, [range]), {
        exit: LAST_STEP,
      });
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
        yield* volume.transact(slots, (transaction) => this.filler.fill(transaction, write, [piece]));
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
    const { header, filler } = this;
    function* publish(transaction: Transaction, runs: readonly PlacedRun[]): Op {
      yield* header.remap(transaction, runs);
      yield* filler.fill(transaction, write, inPlace(runs));
    }
    return header.volume.staging({
      reserve: place,
      fill: (runs) => filler.fillStaged(runs, write),
      publish: (runs, staged) => header.volume.transact(slots, (transaction) => publish(transaction, runs), { staged }),
    });
  }

  private *placeAndFill(transaction: Transaction, write: PlannedWrite, placing: Op<PlacedRun[]>): Op {
    yield* this.header.remap(transaction, yield* placing);
    yield* this.filler.fill(transaction, write, [write.range]);
  }
}

/** The parts of a range that the runs do not cover. */
function gapsIn(range: BlockRange, runs: readonly PlacedRun[]): BlockRange[] {
  const starts = [range.first, ...runs.map(({ index, length }) => index + length)];
  return starts.map((first, at) => ({ first, end: runs[at]?.index ?? range.end })).filter((gap) => gap.first < gap.end);
}
