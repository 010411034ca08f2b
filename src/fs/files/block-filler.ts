// Copies a write's bytes into blocks of the cache, and tells the cache when a sequential writer has gone past one.

import { SECTOR_SIZE, SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import type { Buffered } from "../../storage/frame.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { copyBytes } from "./copy-bytes.ts";
import type { FileHeader } from "./file-header.ts";
import type { BlockRange } from "./placing.ts";
import { keepsOldBytes, type PlannedWrite, SMALL_WRITE, type Write } from "./planned-write.ts";
import type { PlacedRun } from "./remapping.ts";

export class BlockFiller {
  /** The unbroken series of writes that led to the latest, and how many commits there had been by then. */
  private streamStart = 0;
  private streamEnd = 0;
  private commits = 0;

  constructor(
    private readonly header: FileHeader,
    private readonly isTemporary: boolean,
  ) {}

  /** A commit breaks a series, since a caller that syncs has its blocks written anyway. */
  begin({ position, end }: Write): void {
    const { commits } = this.header.volume.journal;
    // What a temporary file gets a little at a time tends to be overwritten again.
    if (position !== this.streamEnd || commits !== this.commits || this.isTemporary) this.streamStart = position;
    this.streamEnd = end;
    this.commits = commits;
  }

  /** Fills these blocks of the file, and gives it its new length. */
  *fill(transaction: Transaction, write: PlannedWrite, parts: readonly BlockRange[]): Op {
    const { header } = this;
    for (const part of parts) {
      for (let index = part.first; index < part.end; index++) {
        const { start: block } = header.cachedRunAt(index) ?? (yield* header.runAt(index));
        const change = keepsOldBytes(write, index) ? "edit" : "replace";
        this.copyInto(yield* transaction.dataFrame(block, change, this.isTemporary), block, index, write);
      }
    }
    const length = header.cachedLength() ?? (yield* header.length());
    if (write.end > length) yield* header.setLength(transaction, write.end);
  }

  /** Nothing points to reserved blocks yet, so filling them takes no transaction. */
  *fillReserved(runs: readonly PlacedRun[], write: Write): Op {
    for (const run of runs) yield* this.fillRun(run, write);
  }

  /** The same for a large call, outside the gate. */
  fillStaged(runs: readonly PlacedRun[], write: Write): Op {
    return this.header.volume.gate.runInPieces(runs.flatMap(piecesOf), (piece) => this.fillRun(piece, write));
  }

  private *fillRun({ index, start, length }: PlacedRun, write: Write): Op {
    const { cache } = this.header.volume;
    for (let offset = 0; offset < length; offset++) {
      const frame = yield* cache.blank(start + offset, "data");
      cache.changed(frame, this.isTemporary ? "never" : "once claimed");
      this.copyInto(frame, start + offset, index + offset, write);
    }
  }

  private copyInto(frame: Buffered, block: number, index: number, { data, position, end }: Write): void {
    const { cache, options } = this.header.volume;
    const from = Math.max(position, index * SECTOR_SIZE);
    const to = Math.min(end, (index + 1) * SECTOR_SIZE);
    copyBytes(data, from - position, frame.bytes, from % SECTOR_SIZE, to - from);
    const isFinishedAtHome = to % SECTOR_SIZE === 0 && frame.block === block;
    // One small call is no sign that more will follow.
    const isStream = this.streamStart < position || data.length > SMALL_WRITE * SECTOR_SIZE;
    if (isFinishedAtHome && isStream && options.writeBehind) cache.wrotePast(frame, to - this.streamStart);
  }
}

function piecesOf({ index, start, length }: PlacedRun): PlacedRun[] {
  return Array.from({ length: Math.ceil(length / SECTORS_PER_TRACK) }, (_, piece) => {
    const done = piece * SECTORS_PER_TRACK;
    return { index: index + done, start: start + done, length: Math.min(length - done, SECTORS_PER_TRACK) };
  });
}
