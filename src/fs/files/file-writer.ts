// Writes and truncates one open file. On a disk with a log, each call is all or nothing across a crash, except an
// overwrite that fits neither in the log nor in the free space. write-strategies.ts says how. A call makes its changes
// in a transaction (blocks/transaction.ts), and returns before they are durable: the log's next commit makes them so.
//
// Callers hold the file's lock exclusively. A write that is a single transaction releases the lock for them as it ends.
//
// Invariant: the bytes of a file's last block that lie beyond its length are zero.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { FsError } from "../../storage/errors.ts";
import type { ReadWriteLock } from "../../threads/read-write-lock.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Layout } from "../layout.ts";
import { isHole } from "./extent-list.ts";
import type { FileHeader } from "./file-header.ts";
import { planWrite } from "./planned-write.ts";
import { FileReadAhead } from "./read-ahead.ts";
import { chooseStrategies } from "./write-choice.ts";
import { WriteHistory } from "./write-history.ts";

export function checkFileSize({ maxFileSize }: Layout, size: number): void {
  if (size > maxFileSize) throw new FsError("EFBIG", `a file can be at most ${maxFileSize} bytes long`);
}

export class FileWriter {
  private readonly history: WriteHistory;

  constructor(
    private readonly header: FileHeader,
    private readonly lock: ReadWriteLock,
    private readonly isTemporary: boolean,
  ) {
    this.history = new WriteHistory(new FileReadAhead(header));
  }

  /** Looks at what the file has there, decides how to write it, and then does so. */
  *write(data: Uint8Array, position: number): Op {
    if (data.length === 0) return;
    const { header, lock, history, isTemporary } = this;
    checkFileSize(header.volume.layout, position + data.length);
    // What a temporary file gets a little at a time tends to be overwritten again, so it never counts as sequential.
    const seriesStart = history.add(position, position + data.length, header.volume.journal.commits, !isTemporary);
    const write = yield* planWrite({ header, lock, data, position, seriesStart, history, isTemporary });
    if (seriesStart === position) history.scatteredOverwrites += write.existing;
    const { copy, inPlace } = chooseStrategies(write);
    const isCopied = copy !== undefined && (yield* copy(write));
    if (!isCopied) yield* inPlace(write);
  }

  *truncate(length: number): Op {
    const { header } = this;
    checkFileSize(header.volume.layout, length);
    const oldLength = yield* header.length();
    if (length === oldLength && !header.volume.layout.unix) return;
    // A commit has to wait for our transaction, so we read the index sectors that are to be freed before it begins.
    if (length < oldLength) yield* header.checkList();
    // It logs three blocks at most: the header, the index sector that becomes the last, and the block that does.
    yield* header.volume.transact(3, (transaction) =>
      length < oldLength ? this.shrink(transaction, length) : header.setLength(transaction, length),
    );
  }

  /** What is still dirty may yet be read or removed, so there is no hurry to write it. */
  finish(): void {
    if (this.history.series.end === 0) return;
    const { cache, freeMap } = this.header.volume;
    cache.writerFinished();
    freeMap.growing.delete(this.header.block);
  }

  private *shrink(transaction: Transaction, length: number): Op {
    yield* this.header.shrink(transaction, length);
    const last = yield* this.header.runAt(Math.floor(length / SECTOR_SIZE));
    if (isHole(last)) return;
    yield* this.header.volume.lazyCopies.finish(last.start);
    const buffer = yield* transaction.dataBuffer(last.start, true, this.isTemporary);
    buffer.bytes.fill(0, length % SECTOR_SIZE);
  }
}
