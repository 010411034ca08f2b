// The write-ahead log, which makes each operation happen whole or not at all, wherever the power fails.
//
// An operation changes sectors only through `modify` and `overwrite`. Its changes join those of the operations before it
// in one transaction, which stays in the cache until a commit. A commit writes a copy of each changed sector to the log,
// then a record of where the copies belong, and only then the sectors themselves. Writing the record is the commit point:
// a crash before it leaves the old state, and after it `recover` finishes the job.
//
// A fresh sector (see freemap.ts) skips the log. The old state has no use for it, so the cache may write it whenever it
// likes, as long as that is before the commit point. This is why new data is written only once.

import { FsError, type Machine, type Op } from "nachos";
import { Buffer, type BufferCache } from "./cache.ts";
import type { FreeMap } from "./freemap.ts";
import { COMMIT_RECORD_SECTOR, type Layout, LOG_CAPACITY } from "./layout.ts";
import { ReadWriteLock } from "./rwlock.ts";
import type { SectorWrite, SynchDisk } from "./synchdisk.ts";
import { DELAYED_WRITES } from "./tuning.ts";

export class Log {
  /** The transaction: the pinned buffers, by sector. */
  private readonly logged = new Map<number, Buffer>();
  /** How many more sectors the operations in progress may add to it. */
  private promised = 0;
  /** Operations share it, and a commit has it alone. So a commit never holds half of an operation. */
  private readonly gate: ReadWriteLock;

  constructor(
    machine: Machine,
    private readonly layout: Layout,
    private readonly disk: SynchDisk,
    private readonly cache: BufferCache,
    private readonly freeMap: FreeMap,
  ) {
    this.gate = new ReadWriteLock(machine, "the log");
  }

  /**
   * Runs `body`, which may change at most `slots` sectors that are not fresh. It must not fail, since nothing can undo
   * it, and must not wait for a file's lock, whose holder may be waiting for a commit.
   */
  *operation(slots: number, body: Op): Op {
    while (this.logged.size + this.promised + slots > LOG_CAPACITY) yield* this.commit();
    this.promised += slots;
    yield* this.gate.shared(body);
    this.promised -= slots;
    if (!DELAYED_WRITES) yield* this.commit();
  }

  /** Reserves the sectors that a call will allocate, or throws ENOSPC. It comes before the call's operations. */
  *reserve(count: number): Op {
    while (count > this.freeMap.available) {
      if (count > this.freeMap.available + this.freeMap.freedSinceCommit) throw new FsError("ENOSPC");
      yield* this.commit();
    }
    this.freeMap.reserve(count);
  }

  /** Returns a sector's buffer, which the caller must change before its next yield*. */
  *modify(sector: number): Op<Buffer> {
    return this.noteChange(yield* this.cache.read(sector));
  }

  /** Like `modify`, but the buffer starts as zeros. */
  *overwrite(sector: number): Op<Buffer> {
    return this.noteChange(yield* this.cache.blank(sector));
  }

  /** Returns once every operation that has ended is safe on the disk. */
  *commit(): Op {
    yield* this.gate.exclusive(this.writeTransaction());
  }

  /** Finishes a commit that the power failure cut short. Doing so twice does no harm, so this may be cut short too. */
  *recover(): Op {
    const record = new Buffer(COMMIT_RECORD_SECTOR);
    record.bytes = yield* this.disk.readSector(COMMIT_RECORD_SECTOR);
    const writes: SectorWrite[] = [];
    for (let slot = 0; slot < record.word(0); slot++) {
      writes.push([record.word(1 + slot), yield* this.disk.readSector(this.layout.logStart + slot)]);
    }
    if (writes.length > 0) yield* this.install(writes);
  }

  private noteChange(buffer: Buffer): Buffer {
    if (this.freeMap.isFresh(buffer.sector)) {
      buffer.isDirty = true;
    } else {
      buffer.isPinned = true;
      this.logged.set(buffer.sector, buffer);
    }
    return buffer;
  }

  private *writeTransaction(): Op {
    if (this.logged.size === 0 && !this.freeMap.hasChanged) return;
    const writes = this.freeMap.writes();
    for (const { sector, bytes } of this.logged.values()) writes.push([sector, bytes]);

    yield* this.cache.flush(); // The fresh sectors go to their homes.
    yield* this.writeCopies(writes); // The others go to the log.
    yield* this.writeRecord(writes); // This is the commit point.
    yield* this.install(writes); // Now they can go to their homes too.

    for (const buffer of this.logged.values()) buffer.isPinned = false;
    this.logged.clear();
    this.freeMap.afterCommit();
  }

  private *writeCopies(writes: readonly SectorWrite[]): Op {
    yield* this.disk.writeAll(writes.map(([, bytes], slot) => [this.layout.logStart + slot, bytes]));
  }

  /** The record's first word says how many copies the log holds, and the next words give the home of each. */
  private *writeRecord(writes: readonly SectorWrite[]): Op {
    const record = new Buffer(COMMIT_RECORD_SECTOR);
    record.setWord(0, writes.length);
    for (const [slot, [sector]] of writes.entries()) record.setWord(1 + slot, sector);
    yield* this.disk.writeSector(COMMIT_RECORD_SECTOR, record.bytes);
  }

  /** The record is emptied afterwards. Otherwise a crash would install the next commit's copies at this one's homes. */
  private *install(writes: readonly SectorWrite[]): Op {
    yield* this.disk.writeAll(writes);
    yield* this.writeRecord([]);
  }
}
