// Decides when updates run and when the journal commits.
//
// Updates run side by side, each with log slots and memory set aside, so none can get stuck halfway. A commit waits
// for those that are running, holds back new ones, and makes them all durable at once. Reads never come here. So an
// update must be short: a call that moves much data does that outside, a piece at a time, and stands still during a
// commit. Otherwise it would pull the head away between the commit's steps, while every update waits.
//
// Take file and directory locks before entering, never inside: a commit may be waiting for you to leave.

import { assert } from "../hal/assert.ts";
import type { Interrupt } from "../hal/interrupts.ts";
import { ReadWriteLock } from "../threads/read-write-lock.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import { Lock } from "../threads/synch.ts";
import type { Op } from "../threads/thread.ts";
import { WaitQueue } from "../threads/wait-queue.ts";
import type { BlockCache } from "./block-cache.ts";
import { fetchRecord } from "./commit-record.ts";
import { FsError } from "./errors.ts";
import type { Journal } from "./journal.ts";

/** A commit is asked for this long after the first change that it will hold. */
export const MAX_DIRTY_AGE_TICKS = 5_000_000;

/** The most sectors that one update pins or borrows at a time. */
const SECTORS_PER_UPDATE = 3;
/** Sectors that updates leave alone, so that a block can always be read. */
const SPARE_SECTORS = 2;

export interface DurabilityOptions {
  /** False writes a call's dirty blocks before it returns. */
  readonly writeBehind: boolean;
  /** False commits the log before each call returns. */
  readonly groupCommit: boolean;
  /** False empties the log at every commit. */
  readonly lateInstall: boolean;
}

/**
 * Leaving the gate can wake a thread, so it is a critical section, and costs ticks like any other. A caller that is about
 * to release a lock can make one section of the two: the gate leaves interrupts off, and the caller turns them on.
 */
export type Exit = "own section" | "caller ends the section";

export class TransactionGate {
  /** Why changes are refused, if they are. Nothing is committed from then on. */
  refusal: string | undefined;
  /** How many threads were waiting in `sync` when the last of its commits ended. */
  lastGroupSize = 0;
  private syncing = 0;
  private running = 0;
  private reservedSlots = 0;
  /** Counts of updates: those that have ended, and those that had when the last commit began. */
  private ended = 0;
  private durable = 0;
  private readonly mostRunning: number;
  /** Held by the thread that is next to enter, or is committing. */
  private readonly turnstile: Lock;
  private readonly updateEnded: WaitQueue;
  /** Shared by the pieces of the large calls, and held alone by a commit that has to stop them. */
  private readonly bulkLock: ReadWriteLock;
  private largeCalls = 0;
  private ageAlarm: Interrupt | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly cache: BlockCache,
    private readonly journal: Journal,
    private readonly options: DurabilityOptions,
  ) {
    this.mostRunning = Math.floor((cache.capacity - cache.longLoanLimit - SPARE_SECTORS) / SECTORS_PER_UPDATE);
    this.turnstile = new Lock(scheduler, "transaction gate");
    this.updateEnded = new WaitQueue(scheduler, "the running updates");
    this.bulkLock = new ReadWriteLock(scheduler, "the large transfers");
  }

  /** Runs an update that logs at most `slots` blocks besides the free map. */
  *run<T>(slots: number, update: () => Op<T>, exit: Exit): Op<T> {
    const { scheduler, options } = this;
    if (this.turnstile.isFree && this.journal.isOpen && this.hasRoomFor(slots)) {
      this.admit(slots);
      yield* scheduler.preemptionPoint();
    } else {
      yield* this.turnstile.hold(this.admitInTurn(slots));
    }
    const defersWrites = options.groupCommit && options.writeBehind;
    let staysInSection = false;
    let result: T;
    try {
      result = yield* update();
      staysInSection = defersWrites && exit === "caller ends the section";
    } finally {
      const wereEnabled = scheduler.interrupts.disable();
      this.leave(slots);
      if (!staysInSection) yield* scheduler.restoreInterrupts(wereEnabled);
    }
    if (!defersWrites) yield* this.writeThrough(slots);
    return result;
  }

  /** Runs an update with no other beside it, and after a commit if `wantsCommit` says so once they have all ended. */
  *runAlone<T>(slots: number, wantsCommit: () => boolean, update: () => Op<T>): Op<T> {
    const result = yield* this.turnstile.hold(this.runInTurn(slots, wantsCommit, update));
    yield* this.writeThrough(slots);
    return result;
  }

  /** Moves a large call's data. Not to be called inside an update. */
  *runInPieces<Piece>(pieces: readonly Piece[], move: (piece: Piece) => Op): Op {
    this.largeCalls++;
    try {
      for (const piece of pieces) {
        if (!this.turnstile.isFree) yield* this.turnstile.hold(this.scheduler.preemptionPoint());
        yield* this.bulkLock.hold("shared", move(piece));
      }
    } finally {
      this.largeCalls--;
    }
  }

  /** Runs `look` at a moment when no update is half done. */
  between<T>(look: Op<T>): Op<T> {
    return this.turnstile.hold(this.afterUpdates(look));
  }

  /** Makes every update that has ended durable. */
  *sync(): Op {
    const wanted = this.ended;
    this.syncing++;
    try {
      // Threads that are ready may have a change to add to this commit.
      if (this.options.groupCommit) yield* this.scheduler.yield();
      yield* this.makeDurable(wanted);
    } finally {
      this.syncing--;
    }
  }

  /** The same, and leaves the log empty; but a boot that has changed nothing writes nothing. */
  *shutDown(): Op {
    if (this.ended > 0) yield* this.turnstile.hold(this.commit(this.journal.capacity));
  }

  private hasRoomFor(slots: number): boolean {
    return this.running < this.mostRunning && this.reservedSlots + slots <= this.journal.room;
  }

  private *admitInTurn(slots: number): Op {
    assert(slots <= this.journal.capacity, "an update fits in the log");
    while (!this.refusal && !this.hasRoomFor(slots)) {
      if (this.running > 0) yield* this.updateEnded.wait();
      else yield* this.commit(slots);
    }
    if (!this.refusal && !this.journal.isOpen) yield* this.journal.open();
    this.admit(slots);
  }

  private admit(slots: number): void {
    if (this.refusal) throw new FsError("EROFS", this.refusal);
    this.running++;
    this.reservedSlots += slots;
    // An update that logs nothing changes nothing that a crash has to preserve.
    if (slots > 0 && !this.ageAlarm) this.setAgeAlarm();
  }

  private leave(slots: number): void {
    this.running--;
    this.reservedSlots -= slots;
    this.ended++;
    this.updateEnded.wakeAll();
  }

  private *runInTurn<T>(slots: number, wantsCommit: () => boolean, update: () => Op<T>): Op<T> {
    yield* this.waitForUpdates();
    if (wantsCommit()) yield* this.commit(slots);
    yield* this.admitInTurn(slots);
    try {
      return yield* update();
    } finally {
      this.leave(slots);
    }
  }

  private *writeThrough(slots: number): Op {
    if (!this.options.groupCommit && slots > 0) yield* this.sync();
    if (!this.options.writeBehind) yield* this.cache.flush("flush");
  }

  private setAgeAlarm(): void {
    const handler = (): void => {
      this.scheduler.spawn("flusher", this.makeDurable(Number.POSITIVE_INFINITY), true);
    };
    this.ageAlarm = { device: "flush alarm", isTimer: true, handler };
    this.scheduler.interrupts.schedule(this.ageAlarm, MAX_DIRTY_AGE_TICKS);
  }

  private *waitForUpdates(): Op {
    while (this.running > 0) yield* this.updateEnded.wait();
  }

  private *afterUpdates<T>(body: Op<T>): Op<T> {
    yield* this.waitForUpdates();
    return yield* body;
  }

  /** What takes long is done first, while updates can still run. */
  private *makeDurable(updates: number): Op {
    if (this.largeCalls > 0) return yield* this.bulkLock.hold("exclusive", this.returnAndCommit(updates));
    const unwritten = this.cache.contents().filter((frame) => frame.dirty && frame.durability !== "never");
    if (unwritten.length > this.cache.capacity / 2 && !this.refusal) yield* this.cache.flush("flush");
    yield* this.turnstile.hold(this.commitUnlessDurable(updates));
  }

  /** A large call has filled the cache, and taken the head away. Reading the record brings it back. */
  private *returnAndCommit(updates: number): Op {
    if (this.durable >= updates || this.refusal) return;
    yield* this.cache.flush("flush");
    yield* fetchRecord(this.cache);
    yield* this.turnstile.hold(this.commitUnlessDurable(updates));
  }

  private *commitUnlessDurable(updates: number): Op {
    if (this.durable >= updates) return;
    yield* this.commit(0);
    this.lastGroupSize = this.syncing;
  }

  private *commit(roomWanted: number): Op {
    yield* this.waitForUpdates();
    if (this.ageAlarm) this.scheduler.interrupts.cancel(this.ageAlarm);
    this.ageAlarm = undefined;
    if (this.refusal) return;
    yield* this.journal.commit(this.options.lateInstall ? roomWanted : this.journal.capacity);
    this.durable = this.ended;
  }
}
