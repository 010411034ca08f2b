// A mounted disk as numbered blocks, for reading. It finds each block's latest contents, whether they are at the
// block's home or in the log, and checks metadata. A buffer that it returns is good until the caller's next `yield*`.

import type { BlockCache, Use } from "../../storage/block-cache.ts";
import type { Buffered } from "../../storage/buffer.ts";
import { isSealed } from "../../storage/checksum.ts";
import type { RecordStore } from "../../storage/commit-record.ts";
import { damageAt, type FsError } from "../../storage/errors.ts";
import type { Journal } from "../../storage/journal.ts";
import { Log } from "../../storage/log.ts";
import { MirroredRecord } from "../../storage/mirrored-record.ts";
import { NoLog } from "../../storage/no-log.ts";
import { PlainRecord } from "../../storage/plain-record.ts";
import type { SynchDisk } from "../../storage/synch-disk.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op } from "../../threads/thread.ts";
import type { Owner } from "../attributes.ts";
import { type Extent, FREE_MAP_START, type Layout } from "../layout.ts";
import type { VolumeObserver } from "../observer.ts";
import { isHeader, KIND_BYTE, type Kind } from "../sector-format.ts";
import { LazyCopies } from "./lazy-copies.ts";

export class BlockStore {
  readonly record: RecordStore;
  readonly journal: Journal;
  readonly lazyCopies: LazyCopies;
  observer: VolumeObserver | undefined;

  constructor(
    readonly scheduler: Scheduler,
    readonly disk: SynchDisk,
    readonly cache: BlockCache,
    readonly layout: Layout,
    /** The time of day. */
    readonly now: () => bigint,
    /** Of each new file, unless the call names another. */
    readonly defaultOwner: Owner,
  ) {
    disk.geometry = layout;
    this.record =
      layout.record === "plain"
        ? new PlainRecord(cache, FREE_MAP_START + layout.mapSectors)
        : new MirroredRecord(cache, disk, layout);
    this.journal = layout.log ? new Log(cache, disk, this.record, layout) : new NoLog(cache, disk, this.record);
    this.lazyCopies = new LazyCopies(cache);
  }

  /** A metadata block, checked. */
  *read(block: number, kind: Kind): Op<Buffered> {
    return this.checked(yield* this.fetch(block, useOf(kind)), block, kind);
  }

  /** `read` for a block that is cached. The calls made for every few bytes try this first, as it needs no generator. */
  cached(block: number, kind: Kind): Buffered | undefined {
    const buffer = this.lookUp(block, useOf(kind));
    return buffer && this.checked(buffer, block, kind);
  }

  *readData(block: number): Op<Buffered> {
    yield* this.lazyCopies.finish(block);
    return yield* this.fetch(block, "data");
  }

  cachedData(block: number): Buffered | undefined {
    return this.lazyCopies.has(block) ? undefined : this.lookUp(block, "data");
  }

  /** The block's bytes as they are, with nothing checked but a log slot's checksum. */
  *fetch(block: number, use: Use): Op<Buffered> {
    if (block >= this.layout.totalBlocks) throw this.damage(block, "it is pointed to, but lies outside the disk");
    return this.journal.verify(yield* this.cache.fetch(() => this.journal.locate(block), use), block);
  }

  lookUp(block: number, use: Use): Buffered | undefined {
    const buffer = this.cache.lookUp(this.journal.locate(block), use);
    return buffer && this.journal.verify(buffer, block);
  }

  checked(buffer: Buffered, block: number, kind: Kind): Buffered {
    if (buffer.checkedAs === kind) return buffer;
    if (!isSealed(buffer, block)) throw this.damage(block, `${describe(kind)} fails its checksum`);
    const isOtherKind = kind !== "free map" && this.layout.field.kind.get(buffer) !== KIND_BYTE[kind];
    if (isOtherKind) throw this.damage(block, `it does not hold ${describe(kind)}`);
    buffer.checkedAs = kind;
    return buffer;
  }

  /** Whether the disk has the latest contents of all these blocks, at their homes. */
  areAtHome({ start, length }: Extent): boolean {
    const elsewhere = [
      ...this.cache
        .contents()
        .filter(({ dirty }) => dirty)
        .map(({ block }) => block),
      ...this.journal.slots().map(({ home }) => home),
      ...this.lazyCopies.blocks,
    ];
    return elsewhere.every((block) => block < start || block >= start + length);
  }

  /** Drops whatever is held of these blocks. Their contents no longer matter. */
  forget({ start, length }: Extent): void {
    this.lazyCopies.forget(start, length);
    this.journal.forget(start, length);
    this.cache.discardRun(start, length);
  }

  checkExtent({ start, length }: Extent): void {
    if (start < this.layout.dataStart || start + length > this.layout.totalBlocks) {
      throw this.damage(start, "a file claims it, but it lies outside the data area");
    }
  }

  sectorOf(block: number): number {
    return this.disk.sectorOf(block);
  }

  damage(block: number, problem: string): FsError {
    return damageAt(this.sectorOf(block), problem);
  }
}

export function useOf(kind: Kind): Use {
  return isHeader(kind) && kind !== "directory" ? "header" : "structure";
}

function describe(kind: Kind): string {
  if (isHeader(kind)) return `a ${kind} header`;
  return kind === "index" ? "an index sector" : `a ${kind} sector`;
}
