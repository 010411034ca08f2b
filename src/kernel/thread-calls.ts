// What a booted machine offers for threads and their synchronization, whichever file system runs on it.

import type { Scheduler } from "../threads/scheduler.ts";
import { Condition, Lock, Semaphore } from "../threads/synch.ts";
import type { Op, Thread } from "../threads/thread.ts";

export abstract class ThreadCalls {
  /** @internal */
  abstract readonly scheduler: Scheduler;

  /** Starts a thread, which inherits the caller's working directory. */
  fork<T>(name: string, body: Op<T>): Op<Thread<T>> {
    return this.scheduler.fork(name, body);
  }

  /** Waits for a thread to finish, and returns its result or throws its error. */
  join<T>(thread: Thread<T>): Op<T> {
    return this.scheduler.join(thread);
  }

  /** Lets the other ready threads run first. */
  yield(): Op {
    return this.scheduler.yield();
  }

  semaphore(name: string, value: number): Semaphore {
    return new Semaphore(this.scheduler, name, value);
  }

  lock(name: string): Lock {
    return new Lock(this.scheduler, name);
  }

  condition(name: string, lock: Lock): Condition {
    return new Condition(this.scheduler, name, lock);
  }
}
