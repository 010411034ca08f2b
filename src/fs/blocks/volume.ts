// A mounted disk as numbered blocks. Reading is done here; changing takes a Transaction, from `transact`.
//
// A frame is good until the caller's next `yield*`.

import type { BlockCache } from "../../storage/block-cache.ts";
import { isSealed } from "../../storage/checksum.ts";
import { damageAt, FsError, hasCode } from "../../storage/errors.ts";
import type { Frame } from "../../storage/frame.ts";
import type { Journal } from "../../storage/journal.ts";
import { Log } from "../../storage/log.ts";
import { NoLog } from "../../storage/no-log.ts";
import type { SynchDisk } from "../../storage/synch-disk.ts";
import { type DurabilityOptions, TransactionGate } from "../../storage/transaction-gate.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op } from "../../threads/thread.ts";
import { HeaderReadAhead } from "../files/header-read-ahead.ts";
import { type Extent, FIELD, KIND_BYTE, type Kind, type Layout } from "../layout.ts";
import type { VolumeObserver } from "../observer.ts";
import { FreeMap, FullUntilCommit } from "./free-map.ts";
import type { PlacementPolicy } from "./placement-policy.ts";
import { Transaction } from "./transaction.ts";

export interface VolumeOptions extends DurabilityOptions {
  readonly readAhead: boolean;
  readonly placement: PlacementPolicy;
}

export class Volume {
  readonly journal: Journal;
  readonly freeMap: FreeMap;
  readonly gate: TransactionGate;
  observer: VolumeObserver | undefined;
  readonly headerReadAhead = new HeaderReadAhead(this);
  /** The error that stopped an update halfway, so that nothing since the last commit can be kept. */
  private abortedBy: FsError | undefined;

  constructor(
    readonly scheduler: Scheduler,
    readonly disk: SynchDisk,
    readonly cache: BlockCache,
    readonly layout: Layout,
    readonly options: VolumeOptions,
  ) {
    const { logStart: start, logSlots: slots, mapSectors: setAside, totalBlocks: diskBlocks } = layout;
    disk.skewed = layout.skew;
    this.journal = layout.log ? new Log(cache, disk, { start, slots, setAside, diskBlocks }) : new NoLog(cache);
    this.freeMap = new FreeMap(this, options.placement);
    // Without a log there are no commits to group.
    const groupCommit = options.groupCommit || !layout.log;
    this.gate = new TransactionGate(scheduler, cache, this.journal, { ...options, groupCommit });
  }

  /** A metadata block, checked. */
  *read(block: number, kind: Kind): Op<Frame> {
    return this.checked(yield* this.readData(block), block, kind);
  }

  /** `read` for a block that is cached. The calls made for every few bytes try this first: it needs no generator. */
  cached(block: number, kind: Kind): Frame | undefined {
    const frame = this.cachedData(block);
    return frame && this.checked(frame, block, kind);
  }

  cachedData(block: number): Frame | undefined {
    return this.cache.lookUp(this.journal.locate(block));
  }

  readData(block: number): Op<Frame> {
    if (block >= this.layout.totalBlocks) throw this.damage(block, "it is pointed to, but lies outside the disk");
    return this.cache.fetch(() => this.journal.locate(block));
  }

  isLogged(block: number): boolean {
    return this.journal.locate(block) !== block;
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

  /**
   * Runs `update` so that a crash keeps all of it or none. It may change `slots` existing blocks, and any number of
   * new ones. If it runs out of space it must undo what it did; it is run again when a commit would make room.
   */
  *transact<T>(slots: number, update: (transaction: Transaction) => Op<T>): Op<T> {
    if (slots > this.journal.capacity) throw new FsError("ENOSPC", "the change is too large for the log");
    for (let hasCommitted = false; ; hasCommitted = true) {
      const transaction = new Transaction(this, slots);
      try {
        return yield* this.gate.run(slots, () => update(transaction));
      } catch (error) {
        if (transaction.hasChanges && !hasCode(error, "ENOSPC")) this.abort(error);
        // One commit is enough: if it fails again, the disk really was too full at the moment of that commit.
        if (hasCommitted || !(error instanceof FullUntilCommit)) throw error;
      }
      yield* this.gate.commit();
    }
  }

  *sync(): Op {
    yield* this.gate.commit();
    if (this.abortedBy) throw new FsError("EIO", `changes since the last sync are lost: ${this.abortedBy.reason}`);
  }

  private checked(frame: Frame, block: number, kind: Kind): Frame {
    if (frame.checkedAs !== kind) {
      if (!isSealed(frame, block)) throw this.damage(block, `${describe(kind)} fails its checksum`);
      const isOtherKind = kind !== "free map" && FIELD.kind.get(frame) !== KIND_BYTE[kind];
      if (isOtherKind) throw this.damage(block, `it does not hold ${describe(kind)}`);
      frame.checkedAs = kind;
    }
    frame.structural ||= kind !== "file";
    return frame;
  }

  private abort(error: unknown): void {
    this.abortedBy ??= error instanceof FsError ? error : new FsError("EIO", String(error));
    this.gate.refusal ??= `changes are refused: ${this.abortedBy.reason}`;
  }
}

function describe(kind: Kind): string {
  if (kind === "file" || kind === "directory") return `a ${kind} header`;
  return kind === "index" ? "an index sector" : `a ${kind} sector`;
}
