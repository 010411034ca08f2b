// Decides when updates run and when the journal commits.
//
// Updates run side by side, each with log slots and memory set aside, so none can get stuck halfway. A commit waits
// for those that are running, holds back new ones, and makes them all durable at once. Reads never come here.
//
// Take file and directory locks before entering, never inside: a commit may be waiting for you to leave.

import { assert } from "../hal/assert.ts";
import type { Interrupt } from "../hal/interrupts.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import { Lock } from "../threads/synch.ts";
import type { Op } from "../threads/thread.ts";
import { WaitQueue } from "../threads/wait-queue.ts";
import type { BlockCache } from "./block-cache.ts";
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
}

export class TransactionGate {
  /** Why changes are refused, if they are. Nothing is committed from then on. */
  refusal: string | undefined;
  private running = 0;
  private reservedSlots = 0;
  private readonly mostRunning: number;
  /** Held by the thread that is next to enter, or is committing. */
  private readonly turnstile: Lock;
  private readonly updateEnded: WaitQueue;
  private ageAlarm: Interrupt | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly cache: BlockCache,
    private readonly journal: Journal,
    private readonly options: DurabilityOptions,
  ) {
    this.mostRunning = Math.floor((cache.capacity - SPARE_SECTORS) / SECTORS_PER_UPDATE);
    this.turnstile = new Lock(scheduler, "transaction gate");
    this.updateEnded = new WaitQueue(scheduler, "the running updates");
  }

  /** Runs an update that logs at most `slots` blocks besides the free map. */
  *run<T>(slots: number, update: () => Op<T>): Op<T> {
    assert(slots <= this.journal.capacity, "an update fits in the log");
    if (this.turnstile.isFree && this.journal.isOpen && this.hasRoomFor(slots)) {
      this.admit(slots);
      yield* this.scheduler.preemptionPoint();
    } else {
      yield* this.turnstile.hold(this.admitInTurn(slots));
    }
    let result: T;
    try {
      result = yield* update();
    } finally {
      this.running--;
      this.reservedSlots -= slots;
      this.updateEnded.wakeAll();
    }
    if (!this.options.groupCommit && slots > 0) yield* this.commit();
    if (!this.options.writeBehind) yield* this.cache.flush();
    return result;
  }

  /** Makes every update that has ended durable. */
  commit(): Op {
    return this.turnstile.hold(this.commitInTurn());
  }

  private hasRoomFor(slots: number): boolean {
    return this.running < this.mostRunning && this.reservedSlots + slots <= this.journal.room;
  }

  private *admitInTurn(slots: number): Op {
    while (!this.refusal && !this.hasRoomFor(slots)) {
      if (this.running > 0) yield* this.updateEnded.wait();
      else yield* this.commitInTurn();
    }
    if (!this.refusal && !this.journal.isOpen) yield* this.journal.open();
    this.admit(slots);
  }

  private admit(slots: number): void {
    if (this.refusal) throw new FsError("EROFS", this.refusal);
    this.running++;
    this.reservedSlots += slots;
    // An update that logs nothing writes to a temporary file, which no crash has to preserve.
    if (slots > 0 && !this.ageAlarm) this.setAgeAlarm();
  }

  private setAgeAlarm(): void {
    const handler = (): void => {
      this.scheduler.spawn("flusher", this.commit(), true);
    };
    this.ageAlarm = { device: "flush alarm", isTimer: true, handler };
    this.scheduler.interrupts.schedule(this.ageAlarm, MAX_DIRTY_AGE_TICKS);
  }

  private *commitInTurn(): Op {
    while (this.running > 0) yield* this.updateEnded.wait();
    if (this.ageAlarm) this.scheduler.interrupts.cancel(this.ageAlarm);
    this.ageAlarm = undefined;
    if (!this.refusal) yield* this.journal.commit();
  }
}
