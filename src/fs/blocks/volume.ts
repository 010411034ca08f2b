// A mounted disk, and the rules for changing it: every change is made in a Transaction, which `transact` provides.
//
// A call can be short of blocks that are not really in use. They may have been freed since the last commit, or another
// call may have reserved them and may yet give them back. So a call gets up to three tries, and one that fails changes
// nothing:
//
//   1. beside the other transactions;
//   2. alone in the gate, after a commit. Only large calls can hold reservations then;
//   3. from its very start, once the large calls have ended, with new ones waiting behind it.
//
// ENOSPC comes only from a try that had the disk to itself. The second and third tries are granted in order of arrival.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { BlockCache } from "../../storage/block-cache.ts";
import { type DirectTransfer, transferDirectly } from "../../storage/direct-transfer.ts";
import { FsError } from "../../storage/errors.ts";
import type { SynchDisk } from "../../storage/synch-disk.ts";
import { type DurabilityOptions, TransactionGate } from "../../storage/transaction-gate.ts";
import { ReadWriteLock } from "../../threads/read-write-lock.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op } from "../../threads/thread.ts";
import type { Owner } from "../attributes.ts";
import { blocksIn, type Extent, type Layout } from "../layout.ts";
import { BlockStore } from "./block-store.ts";
import { FreeMap, type Reservation, Shortage } from "./free-map.ts";
import type { BlockRequest, PlacementPolicy } from "./placement-policy.ts";
import { type Allocator, Transaction } from "./transaction.ts";

export interface VolumeOptions extends DurabilityOptions {
  readonly readAhead: boolean;
  /** False sends every small overwrite through the log, and never uses copy-on-write for one. */
  readonly relocation: boolean;
  readonly placement: PlacementPolicy;
  readonly clock: () => bigint;
  readonly defaultOwner: Owner;
}

export interface TransactionOptions {
  /** The blocks that a large call holds. If the transaction changes anything, it claims them. */
  readonly reserved?: Reservation | undefined;
  /** Gives up after the first try, and throws the Shortage. */
  readonly triesOnce?: boolean;
  /** The caller's lock, if this transaction is the last thing it needs the lock for. See `TransactionGate.run`. */
  readonly lockToRelease?: ReadWriteLock;
}

/** A call that reserves its blocks first, and fills them outside any transaction. */
export interface LargeCall extends Allocator {
  readonly reserved: Reservation;
}

type Body<T> = (transaction: Transaction) => Op<T>;

export class Volume extends BlockStore {
  readonly freeMap: FreeMap;
  readonly gate: TransactionGate;
  /** For the testers: it is told, on the calling thread, of each transaction that is about to take effect. */
  onTransaction: (() => void) | undefined;
  /** Shared by the large calls, and held alone by a call on its third try. */
  private readonly spaceLock: ReadWriteLock;

  constructor(
    scheduler: Scheduler,
    disk: SynchDisk,
    cache: BlockCache,
    layout: Layout,
    readonly options: VolumeOptions,
  ) {
    super(scheduler, disk, cache, layout, options.clock, options.defaultOwner);
    this.freeMap = new FreeMap(this, options.placement);
    // Without a log there are no commits to group.
    const durability = { ...options, groupCommit: options.groupCommit || !layout.log };
    this.gate = new TransactionGate(scheduler, cache, this.journal, durability, () => {
      this.freeMap.committing();
      return this.lazyCopies.finishAll();
    });
    this.spaceLock = new ReadWriteLock(scheduler, "the free space");
  }

  /**
   * Runs `body` so that a crash keeps all of its changes or none. It may change `slots` existing blocks, and any number
   * of new ones. It must allocate before it changes or frees anything, since it may be run twice: tries 1 and 2.
   */
  *transact<T>(slots: number, body: Body<T>, { reserved, triesOnce, lockToRelease }: TransactionOptions = {}): Op<T> {
    const { gate, freeMap } = this;
    if (slots > this.journal.capacity) throw new FsError("ENOSPC", "the change is too large for the log");
    this.onTransaction?.();
    try {
      return yield* gate.run(slots, () => this.attempt(slots, body, reserved), lockToRelease);
    } catch (error) {
      if (triesOnce || !(error instanceof Shortage)) throw error;
    }
    const wantsCommit = (): boolean => freeMap.hasUncommittedFrees;
    return yield* gate.runAlone(slots, wantsCommit, () => this.attemptAlone(slots, body, reserved));
  }

  /**
   * Runs a call that may allocate, and runs it again, as try 3, if it is short of blocks. `call` must have unlocked its
   * directories by the time it throws, because try 3 waits for large calls, and those may need the same directories.
   */
  *allocating<T>(call: () => Op<T>, isLarge: boolean = false): Op<T> {
    if (this.options.readAhead) this.freeMap.readAheadOnce();
    try {
      return yield* isLarge ? this.spaceLock.hold("shared", call()) : call();
    } catch (error) {
      if (!(error instanceof Shortage)) throw error;
    }
    return yield* this.spaceLock.hold("exclusive", call());
  }

  /** The same for a large call. Whatever it has reserved and not claimed goes back when it ends, however it ends. */
  largeCall<T>(body: (call: LargeCall) => Op<T>): Op<T> {
    return this.allocating(() => this.withReservation(body), true);
  }

  /**
   * Only for speed: writes a large call's data and reads its bitmaps now, so that its last transaction need not wait
   * for a long seek.
   */
  *prepareToPublish({ reserved }: LargeCall): Op {
    if (this.layout.mapSectors === 1 || blocksIn(reserved) <= this.cache.capacity) return;
    yield* this.gate.movePiece(this.journal.writeNewBlocks());
    yield* this.gate.movePiece(this.freeMap.prepareToClaim(reserved));
  }

  /** Moves blocks without the cache, in as many pieces as it takes to let other calls have the disk. */
  *transferDirectly({ op, start, bytes }: DirectTransfer): Op {
    const { scheduler, disk, gate } = this;
    let done = 0;
    while (done * SECTOR_SIZE < bytes.length) {
      const rest = { op, start: start + done, bytes: bytes.subarray(done * SECTOR_SIZE) };
      done += yield* gate.movePiece(transferDirectly(scheduler, disk, rest, () => gate.isCommitWanted));
    }
    // Read-ahead may have cached some of these blocks, as a guess, before they were written.
    if (op === "write") this.cache.discardRun(start, done);
  }

  private *withReservation<T>(body: (call: LargeCall) => Op<T>): Op<T> {
    const reserved: Reservation = [];
    try {
      return yield* body({ reserved, allocate: (request, owner) => this.reserve(request, reserved, owner) });
    } finally {
      this.freeMap.cancel(reserved);
    }
  }

  /** Reserving changes nothing on the disk. It is a transaction only so that no commit happens in the middle of it. */
  private *reserve(request: BlockRequest, reserved: Reservation, owner: number | undefined): Op<Extent> {
    const extent = yield* this.transact(0, () => this.freeMap.reserve(request, reserved), { reserved });
    this.observer?.allocated?.(extent, owner);
    return extent;
  }

  private *attempt<T>(slots: number, body: Body<T>, reserved: Reservation | undefined): Op<T> {
    const transaction = new Transaction(this, this.freeMap, slots, reserved);
    try {
      const result = yield* body(transaction);
      if (transaction.hasBlocksToClaim) yield* transaction.claimReserved();
      return result;
    } catch (error) {
      transaction.cancelReserved();
      if (transaction.hasChanges) this.gate.abort(error);
      throw error;
    }
  }

  private *attemptAlone<T>(slots: number, body: Body<T>, reserved: Reservation | undefined): Op<T> {
    // We ask this first, because a large call may fail, and give its blocks back, while we search.
    const isContended = this.freeMap.hasReservationsBesides(reserved);
    try {
      return yield* this.attempt(slots, body, reserved);
    } catch (error) {
      throw error instanceof Shortage && !isContended ? new FsError("ENOSPC") : error;
    }
  }
}
