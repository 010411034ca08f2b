// Semaphore, Lock and Condition.
//
// Every operation is one critical section, so it costs 10 ticks and is a point of preemption, contended or not.
// What is released goes straight to the thread that has waited longest, so a newcomer cannot starve it.

import { assert } from "../hal/assert.ts";
import type { Scheduler } from "./scheduler.ts";
import type { Op, Thread } from "./thread.ts";
import { WaitQueue } from "./wait-queue.ts";

export class Semaphore {
  private readonly queue: WaitQueue;

  constructor(
    private readonly scheduler: Scheduler,
    readonly name: string,
    private value: number,
  ) {
    this.queue = new WaitQueue(scheduler, `semaphore ${name}`);
  }

  /** Waits until the value is positive, then lowers it. */
  *P(): Op {
    const wereEnabled = this.scheduler.interrupts.disable();
    this.scheduler.debug.locks?.(`${this.scheduler.current.name}: P ${this.name}`);
    if (this.value > 0) this.value--;
    else yield* this.queue.wait();
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }

  /** Raises the value. */
  *V(): Op {
    const wereEnabled = this.scheduler.interrupts.disable();
    this.scheduler.debug.locks?.(`${this.scheduler.current.name}: V ${this.name}`);
    if (!this.queue.wakeOne()) this.value++;
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }
}

export class Lock {
  private holder: Thread | undefined;
  private readonly queue: WaitQueue;

  constructor(
    private readonly scheduler: Scheduler,
    readonly name: string,
  ) {
    this.queue = new WaitQueue(scheduler, `lock ${name}`, () => (this.holder ? [this.holder] : []));
  }

  get isFree(): boolean {
    return this.holder === undefined;
  }

  isHeldByCurrentThread(): boolean {
    return this.holder === this.scheduler.current;
  }

  *acquire(): Op {
    const wereEnabled = this.scheduler.interrupts.disable();
    this.scheduler.debug.locks?.(`${this.scheduler.current.name}: acquire ${this.name}`);
    if (this.holder) yield* this.queue.wait();
    else this.holder = this.scheduler.current;
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }

  *release(): Op {
    assert(this.isHeldByCurrentThread(), "a lock is released by its holder");
    const wereEnabled = this.scheduler.interrupts.disable();
    this.scheduler.debug.locks?.(`${this.scheduler.current.name}: release ${this.name}`);
    this.holder = this.queue.wakeOne();
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }

  /** Runs `body` with the lock held, and releases it however `body` ends. */
  *hold<T>(body: Op<T>): Op<T> {
    yield* this.acquire();
    try {
      return yield* body;
    } finally {
      yield* this.release();
    }
  }
}

/** A Mesa-style condition variable: a woken thread must test its condition again. */
export class Condition {
  private readonly queue: WaitQueue;

  constructor(
    private readonly scheduler: Scheduler,
    readonly name: string,
    private readonly lock: Lock,
  ) {
    this.queue = new WaitQueue(scheduler, `condition ${name}`);
  }

  *wait(): Op {
    const wereEnabled = this.enter("wait");
    yield* this.lock.release();
    yield* this.queue.wait();
    yield* this.lock.acquire();
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }

  *signal(): Op {
    const wereEnabled = this.enter("signal");
    this.queue.wakeOne();
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }

  *broadcast(): Op {
    const wereEnabled = this.enter("broadcast");
    this.queue.wakeAll();
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }

  private enter(operation: string): boolean {
    assert(this.lock.isHeldByCurrentThread(), "a condition is used with its lock held");
    this.scheduler.debug.locks?.(`${this.scheduler.current.name}: ${operation} ${this.name}`);
    return this.scheduler.interrupts.disable();
  }
}
