// ReadWriteLock: many readers or one writer.
//
// Everybody enters through one turnstile, in the order they came, so neither side can starve the other. A reader passes
// straight through it. A writer keeps it, which stops new readers, and waits for those inside to leave.

import type { Lock, Machine, Op, Semaphore } from "nachos";

export class ReadWriteLock {
  private readonly turnstile: Lock;
  private readonly lastReaderLeft: Semaphore;
  private readers = 0;
  private isWriterWaiting = false;

  constructor(machine: Machine, name: string) {
    this.turnstile = machine.lock(name);
    this.lastReaderLeft = machine.semaphore(`readers of ${name}`, 0);
  }

  /** Runs `body` while no writer runs. */
  *shared<T>(body: Op<T>): Op<T> {
    yield* this.turnstile.acquire();
    this.readers++;
    yield* this.turnstile.release();
    try {
      return yield* body;
    } finally {
      this.readers--;
      if (this.readers === 0 && this.isWriterWaiting) yield* this.lastReaderLeft.V();
    }
  }

  /** Runs `body` while nobody else runs. */
  *exclusive<T>(body: Op<T>): Op<T> {
    yield* this.turnstile.acquire();
    try {
      this.isWriterWaiting = this.readers > 0;
      if (this.isWriterWaiting) yield* this.lastReaderLeft.P();
      this.isWriterWaiting = false;
      return yield* body;
    } finally {
      yield* this.turnstile.release();
    }
  }
}
