// A mounted disk, and the rules for changing it: every change is made in a Transaction, from `transact`.
//
// A call can be short of blocks that are not really in use: they were freed since the last commit, or another call has
// reserved them and may yet give them back. So it gets up to three tries, each of which changes nothing if it fails:
//
//   1. beside the other updates;
//   2. alone in the gate, after a commit. Only large calls can hold reservations then;
//   3. from its start, once those have ended, with new ones waiting behind it.
//
// ENOSPC comes only from a try that had the disk to itself. The second and third are granted in order of arrival.

import type { BlockCache } from "../../storage/block-cache.ts";
import { FsError } from "../../storage/errors.ts";
import type { SynchDisk } from "../../storage/synch-disk.ts";
import { type DurabilityOptions, type Exit, TransactionGate } from "../../storage/transaction-gate.ts";
import { ReadWriteLock } from "../../threads/read-write-lock.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op } from "../../threads/thread.ts";
import { blocksIn, type Layout } from "../layout.ts";
import { BlockStore } from "./block-store.ts";
import { FreeMap, type Reservation, Shortage } from "./free-map.ts";
import type { PlacementPolicy } from "./placement-policy.ts";
import { Transaction } from "./transaction.ts";

export interface VolumeOptions extends DurabilityOptions {
  readonly readAhead: boolean;
  /** False keeps every small overwrite in its place, through the log. */
  readonly relocation: boolean;
  readonly placement: PlacementPolicy;
}

export interface TransactionOptions {
  /** Blocks that the call reserved earlier, and that this transaction will point to. */
  readonly staged?: Reservation | undefined;
  /** Gives up at the first Shortage, and throws it. */
  readonly triesOnce?: boolean;
  readonly exit?: Exit;
}

type Update<T> = (transaction: Transaction) => Op<T>;

/** The steps of a large call. Until the last, its blocks are free on the disk, so a crash loses nothing. */
interface LargeCall<Blocks> {
  /** Takes blocks, in a short transaction. */
  readonly reserve: Update<Blocks>;
  /** Outside the gate. */
  fill(blocks: Blocks): Op;
  /** Passes them to the transaction that points to them. */
  publish(blocks: Blocks, staged: Reservation): Op;
}

export class Volume extends BlockStore {
  readonly freeMap: FreeMap;
  readonly gate: TransactionGate;
  /** Tells the testers that the running thread's update is about to take effect. It must change nothing. */
  onTransaction: (() => void) | undefined;
  /** Shared by the large calls, and held alone by a call on its third try. */
  private readonly spaceLock: ReadWriteLock;
  /** The error that stopped an update halfway, so that nothing since the last commit can be kept. */
  private abortedBy: FsError | undefined;

  constructor(
    scheduler: Scheduler,
    disk: SynchDisk,
    cache: BlockCache,
    layout: Layout,
    readonly options: VolumeOptions,
  ) {
    super(scheduler, disk, cache, layout);
    this.freeMap = new FreeMap(this, options.placement);
    // Without a log there are no commits to group.
    const groupCommit = options.groupCommit || !layout.log;
    this.gate = new TransactionGate(scheduler, cache, this.journal, { ...options, groupCommit });
    this.spaceLock = new ReadWriteLock(scheduler, "the free space");
  }

  /** Runs a call that may allocate. It holds no directory between two attempts, so that large calls can end. */
  *allocating<T>(attempt: () => Op<T>, isLarge: boolean = false): Op<T> {
    if (this.options.readAhead) this.freeMap.readAheadOnce();
    try {
      return yield* isLarge ? this.spaceLock.hold("shared", attempt()) : attempt();
    } catch (error) {
      if (!(error instanceof Shortage)) throw error;
    }
    return yield* this.spaceLock.hold("exclusive", attempt());
  }

  staging<Blocks>(call: LargeCall<Blocks>): Op {
    return this.allocating(() => this.stage(call), true);
  }

  /**
   * Runs `update` so that a crash keeps all of it or none. It may change `slots` existing blocks, and any number of
   * new ones. It must allocate before it changes or frees anything, and may be run twice.
   */
  *transact<T>(slots: number, update: Update<T>, options: TransactionOptions = {}): Op<T> {
    const { staged, triesOnce, exit = "own section" } = options;
    const { gate, freeMap } = this;
    this.onTransaction?.();
    if (slots > this.journal.capacity) throw new FsError("ENOSPC", "the change is too large for the log");
    try {
      return yield* gate.run(slots, () => this.attempt(slots, update, staged), exit);
    } catch (error) {
      if (triesOnce || !(error instanceof Shortage)) throw error;
    }
    const wantsCommit = (): boolean => freeMap.hasUncommittedFrees;
    return yield* gate.runAlone(slots, wantsCommit, () => this.attemptAlone(slots, update, staged));
  }

  *sync(): Op {
    yield* this.gate.sync();
    this.reportLoss();
  }

  *shutDown(): Op {
    yield* this.gate.shutDown();
    this.reportLoss();
  }

  private *stage<Blocks>({ reserve, fill, publish }: LargeCall<Blocks>): Op {
    const staged: Reservation = [];
    try {
      const blocks = yield* this.transact(0, function* (transaction: Transaction): Op<Blocks> {
        const reserved = yield* reserve(transaction);
        transaction.handOver(staged);
        return reserved;
      });
      yield* fill(blocks);
      const isFarAway = this.layout.mapSectors > 1 && blocksIn(staged) > this.cache.capacity;
      if (isFarAway) yield* this.gate.runInPieces([undefined], () => this.returnToMap());
      yield* publish(blocks, staged);
    } finally {
      this.freeMap.cancel(staged);
    }
  }

  /** A large call's last step holds others up. On a large disk, the long way back must not be part of it. */
  private *returnToMap(): Op {
    yield* this.cache.flush("flush");
    yield* this.freeMap.countFree();
  }

  private *attempt<T>(slots: number, update: Update<T>, staged: Reservation | undefined): Op<T> {
    const transaction = new Transaction(this, this.freeMap, slots, staged);
    try {
      const result = yield* update(transaction);
      if (transaction.hasReserved) yield* transaction.claimReserved();
      return result;
    } catch (error) {
      transaction.cancelReserved();
      if (transaction.hasChanges) this.abort(error);
      throw error;
    }
  }

  private *attemptAlone<T>(slots: number, update: Update<T>, staged: Reservation | undefined): Op<T> {
    // Asked first: a large call may fail, and give its blocks back, while this one searches.
    const isContended = this.freeMap.hasReservationsBesides(staged);
    try {
      return yield* this.attempt(slots, update, staged);
    } catch (error) {
      throw error instanceof Shortage && !isContended ? new FsError("ENOSPC") : error;
    }
  }

  private reportLoss(): void {
    if (this.abortedBy) throw new FsError("EIO", `changes since the last sync are lost: ${this.abortedBy.reason}`);
  }

  private abort(error: unknown): void {
    this.abortedBy ??= error instanceof FsError ? error : new FsError("EIO", String(error));
    this.gate.refusal ??= `changes are refused: ${this.abortedBy.reason}`;
  }
}
