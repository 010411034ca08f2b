// Decides when transactions run, and when the log commits.
//
// A transaction is the part of one call that changes the disk. Transactions run side by side, and each enters the gate
// only when log slots and memory have been set aside for it, so none can get stuck halfway. A commit waits for the
// running transactions to end, holds back new ones, and makes all that have ended durable at once. This is group
// commit. Because a commit never happens in the middle of a transaction, a crash keeps all of each transaction or none
// of it.
//
// Everybody who wants to change anything waits for a commit, so transactions must be short. A large call moves its data
// outside the gate, a piece at a time, and stands still during a commit so as not to pull the head away from the log.
//
// Take file and directory locks before entering, never inside: their holder may be waiting for a commit, and the commit
// would be waiting for you.

import { assert } from "../hal/assert.ts";
import type { Interrupt } from "../hal/interrupts.ts";
import { ReadWriteLock } from "../threads/read-write-lock.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import { Lock } from "../threads/synch.ts";
import type { Op } from "../threads/thread.ts";
import { WaitQueue } from "../threads/wait-queue.ts";
import type { BlockCache } from "./block-cache.ts";
import { FsError } from "./errors.ts";
import type { Journal } from "./journal.ts";

/** If nobody syncs, a change is committed this long after it was made. */
export const MAX_DIRTY_AGE_TICKS = 5_000_000;

/** The most sectors that one transaction pins or charges at a time. */
const SECTORS_PER_TRANSACTION = 4;
/** Sectors that transactions leave alone, so that a block can always be read. */
const SPARE_SECTORS = 2;

export interface DurabilityOptions {
  /** False writes a call's dirty blocks before it returns. */
  readonly writeBehind: boolean;
  /** False commits the log before each call returns. */
  readonly groupCommit: boolean;
  /** False makes a checkpoint after every commit. The switch keeps its released name: to "install" is to checkpoint. */
  readonly lateInstall: boolean;
}

export class TransactionGate {
  /** Why changes are refused, if they are. Nothing is committed from then on. */
  refusal: string | undefined;
  /** How many threads were waiting in `sync` when the last of its commits ended. */
  lastGroupSize = 0;
  /** The damage that stopped a transaction or a commit halfway. */
  private abortedBy: FsError | undefined;
  private syncing = 0;
  private running = 0;
  private promisedSlots = 0;
  /** How many transactions have ever been admitted, and how many of those are durable. */
  private admitted = 0;
  private durable = 0;
  private readonly mostRunning: number;
  /** Held by the thread that is next to enter, or is committing. */
  private readonly turnstile: Lock;
  private readonly transactionEnded: WaitQueue;
  /** Shared by the pieces of the large calls, and held alone by a commit that has to stop them. */
  private readonly transfersLock: ReadWriteLock;
  /** How many large reads and writes are in `movePiece`. */
  private piecesUnderWay = 0;
  private ageAlarm: Interrupt | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly cache: BlockCache,
    private readonly journal: Journal,
    private readonly options: DurabilityOptions,
    /** Finishes whatever the transactions have left for the commit to do. */
    private readonly beforeCommit: () => Op,
  ) {
    const sectors = cache.capacity - cache.mostLastingCharges - SPARE_SECTORS;
    this.mostRunning = Math.floor(sectors / SECTORS_PER_TRANSACTION);
    this.turnstile = new Lock(scheduler, "transaction gate");
    this.transactionEnded = new WaitQueue(scheduler, "the running transactions");
    this.transfersLock = new ReadWriteLock(scheduler, "the large transfers");
  }

  /**
   * Runs a transaction that logs at most `slots` blocks besides the free map. If it succeeds, `lockToRelease` is
   * released in the same critical section that leaves the gate, which saves a small write 10 of its 40 ticks.
   */
  *run<T>(slots: number, transaction: () => Op<T>, lockToRelease?: ReadWriteLock): Op<T> {
    if (this.turnstile.isFree && this.journal.isOpen && this.hasRoomFor(slots)) {
      this.admit(slots);
      yield* this.scheduler.preemptionPoint();
    } else {
      yield* this.turnstile.hold(this.admitInTurn(slots));
    }
    let result: T;
    try {
      result = yield* transaction();
    } catch (error) {
      yield* this.leaveAndRelease(slots, undefined);
      throw error;
    }
    yield* this.leaveAndRelease(slots, lockToRelease);
    if (!this.options.groupCommit || !this.options.writeBehind) yield* this.writeThrough(slots);
    return result;
  }

  /**
   * Runs a transaction with no other beside it, and after a commit if `wantsCommit` says so once they have all ended.
   */
  *runAlone<T>(slots: number, wantsCommit: () => boolean, transaction: () => Op<T>): Op<T> {
    const result = yield* this.turnstile.hold(this.runInTurn(slots, wantsCommit, transaction));
    yield* this.writeThrough(slots);
    return result;
  }

  /** Moves one piece of a large call's data, when no commit is waiting. It must not be called inside a transaction. */
  *movePiece<T>(piece: Op<T>): Op<T> {
    this.piecesUnderWay++;
    try {
      if (!this.turnstile.isFree) yield* this.turnstile.hold(this.scheduler.preemptionPoint());
      return yield* this.transfersLock.hold("shared", piece);
    } finally {
      this.piecesUnderWay--;
    }
  }

  /** Whether a large call should stop, because a commit is waiting or under way. */
  get isCommitWanted(): boolean {
    return !this.turnstile.isFree || !this.transfersLock.admitsReader;
  }

  /** Runs `look` at a moment when no transaction is half done. */
  between<T>(look: Op<T>): Op<T> {
    return this.turnstile.hold(this.afterTransactions(look));
  }

  /**
   * Makes every transaction durable that has begun. One that is still running counts, since `stat` may have seen it.
   */
  *sync(): Op {
    const wanted = this.admitted;
    this.syncing++;
    try {
      // Threads that are ready may have a change to add to this commit.
      if (this.options.groupCommit) yield* this.scheduler.yield();
      yield* this.makeDurable(wanted);
    } finally {
      this.syncing--;
    }
    this.reportLoss();
  }

  /** The last sync. A boot that has changed nothing writes nothing. */
  *shutDown(): Op {
    if (this.admitted > 0) yield* this.turnstile.hold(this.commit("last"));
    this.reportLoss();
  }

  /** Damage has stopped a change halfway. The disk stays as it was at the last commit. */
  abort(error: unknown): void {
    this.abortedBy ??= error instanceof FsError ? error : new FsError("EIO", String(error));
    this.refusal ??= `changes are refused: ${this.abortedBy.reason}`;
  }

  private reportLoss(): void {
    if (this.abortedBy) throw new FsError("EIO", `changes since the last sync are lost: ${this.abortedBy.reason}`);
  }

  private hasRoomFor(slots: number): boolean {
    return this.running < this.mostRunning && this.promisedSlots + slots <= this.journal.room;
  }

  private *admitInTurn(slots: number): Op {
    assert(slots <= this.journal.capacity, "a transaction fits in the log");
    while (!this.refusal && !this.hasRoomFor(slots)) {
      if (this.running > 0) yield* this.transactionEnded.wait();
      else yield* this.commit(slots);
    }
    if (!this.refusal && !this.journal.isOpen) yield* this.journal.open();
    this.admit(slots);
  }

  private admit(slots: number): void {
    if (this.refusal) throw new FsError("EROFS", this.refusal);
    this.admitted++;
    this.running++;
    this.promisedSlots += slots;
    // A transaction that logs nothing changes nothing that a crash has to preserve.
    if (slots > 0 && !this.ageAlarm) this.setAgeAlarm();
  }

  private leave(slots: number): void {
    this.running--;
    this.promisedSlots -= slots;
    this.transactionEnded.wakeAll();
  }

  /** One critical section. With interrupts off, releasing a lock takes effect at once and is not charged separately. */
  private *leaveAndRelease(slots: number, lock: ReadWriteLock | undefined): Op {
    const wereEnabled = this.scheduler.interrupts.disable();
    this.leave(slots);
    if (lock) yield* lock.release();
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }

  private *runInTurn<T>(slots: number, wantsCommit: () => boolean, transaction: () => Op<T>): Op<T> {
    yield* this.waitForTransactions();
    if (wantsCommit()) yield* this.commit(slots);
    yield* this.admitInTurn(slots);
    try {
      return yield* transaction();
    } finally {
      this.leave(slots);
    }
  }

  private *writeThrough(slots: number): Op {
    if (!this.options.groupCommit && slots > 0) yield* this.sync();
    if (!this.options.writeBehind) yield* this.cache.flushAll();
  }

  private setAgeAlarm(): void {
    const handler = (): void => {
      this.scheduler.spawn("flusher", this.makeDurable(Number.POSITIVE_INFINITY), true);
    };
    this.ageAlarm = { device: "flush alarm", isTimer: true, handler };
    this.scheduler.interrupts.schedule(this.ageAlarm, MAX_DIRTY_AGE_TICKS);
  }

  private *waitForTransactions(): Op {
    while (this.running > 0) yield* this.transactionEnded.wait();
  }

  private *afterTransactions<T>(body: Op<T>): Op<T> {
    yield* this.waitForTransactions();
    return yield* body;
  }

  /**
   * Commits, unless that many transactions are durable already. The slow part comes first, while others can still run.
   */
  private *makeDurable(transactions: number): Op {
    if (this.piecesUnderWay > 0) return yield* this.transfersLock.hold("exclusive", this.returnAndCommit(transactions));
    const unwritten = this.cache.contents().filter((buffer) => buffer.dirty && buffer.durability !== "never");
    if (unwritten.length > this.cache.capacity / 2 && !this.refusal) yield* this.journal.writeNewBlocks();
    yield* this.turnstile.hold(this.commitUnlessDurable(transactions));
  }

  /** A large call has filled the cache with dirty blocks, and taken the head far from the log. */
  private *returnAndCommit(transactions: number): Op {
    if (this.durable >= transactions || this.refusal) return;
    yield* this.journal.writeNewBlocks();
    yield* this.journal.approach();
    yield* this.turnstile.hold(this.commitUnlessDurable(transactions));
  }

  private *commitUnlessDurable(transactions: number): Op {
    if (this.durable >= transactions) return;
    yield* this.commit(0);
    this.lastGroupSize = this.syncing;
  }

  /** The caller holds the turnstile, so no transaction can begin. */
  private *commit(roomWanted: number | "last"): Op {
    const { journal } = this;
    yield* this.waitForTransactions();
    if (this.ageAlarm) this.scheduler.interrupts.cancel(this.ageAlarm);
    this.ageAlarm = undefined;
    if (this.refusal) return;
    try {
      yield* this.beforeCommit();
      if (roomWanted === "last") yield* journal.shutDown();
      else yield* journal.commit(this.options.lateInstall ? roomWanted : journal.capacity);
      this.durable = this.admitted;
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      this.abort(error);
    }
  }
}
