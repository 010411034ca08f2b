// A mounted disk as numbered blocks, for reading. A frame is good until the caller's next `yield*`.

import type { BlockCache, Use } from "../../storage/block-cache.ts";
import { isSealed } from "../../storage/checksum.ts";
import { damageAt, type FsError } from "../../storage/errors.ts";
import type { Buffered } from "../../storage/frame.ts";
import type { Journal } from "../../storage/journal.ts";
import { Log } from "../../storage/log.ts";
import { NoLog } from "../../storage/no-log.ts";
import type { SynchDisk } from "../../storage/synch-disk.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op } from "../../threads/thread.ts";
import { type Extent, FIELD, FREE_MAP_START, KIND_BYTE, type Kind, type Layout } from "../layout.ts";
import type { VolumeObserver } from "../observer.ts";

export class BlockStore {
  readonly journal: Journal;
  observer: VolumeObserver | undefined;

  constructor(
    readonly scheduler: Scheduler,
    readonly disk: SynchDisk,
    readonly cache: BlockCache,
    readonly layout: Layout,
  ) {
    const { logStart: start, logSlots: slots, mapSectors, totalBlocks: diskBlocks } = layout;
    const setAside = Array.from({ length: mapSectors }, (_, index) => FREE_MAP_START + index);
    disk.geometry = layout;
    this.journal = layout.log ? new Log(cache, disk, { start, slots, setAside, diskBlocks }) : new NoLog(cache);
  }

  /** A metadata block, checked. */
  *read(block: number, kind: Kind): Op<Buffered> {
    return this.checked(yield* this.readData(block, useOf(kind)), block, kind);
  }

  /** `read` for a block that is cached. The calls made for every few bytes try this first: it needs no generator. */
  cached(block: number, kind: Kind): Buffered | undefined {
    const frame = this.cachedData(block, useOf(kind));
    return frame && this.checked(frame, block, kind);
  }

  readData(block: number, use: Use = "data"): Op<Buffered> {
    if (block >= this.layout.totalBlocks) throw this.damage(block, "it is pointed to, but lies outside the disk");
    return this.cache.fetch(() => this.journal.locate(block), use);
  }

  cachedData(block: number, use: Use = "data"): Buffered | undefined {
    return this.cache.lookUp(this.journal.locate(block), use);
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

  private checked(frame: Buffered, block: number, kind: Kind): Buffered {
    if (frame.checkedAs === kind) return frame;
    if (!isSealed(frame, block)) throw this.damage(block, `${describe(kind)} fails its checksum`);
    const isOtherKind = kind !== "free map" && FIELD.kind.get(frame) !== KIND_BYTE[kind];
    if (isOtherKind) throw this.damage(block, `it does not hold ${describe(kind)}`);
    frame.checkedAs = kind;
    return frame;
  }
}

/** A file's header matters only to the users of that file. */
export function useOf(kind: Kind): Use {
  return kind === "file" ? "data" : "structure";
}

function describe(kind: Kind): string {
  if (kind === "file" || kind === "directory") return `a ${kind} header`;
  return kind === "index" ? "an index sector" : `a ${kind} sector`;
}
