// A blocking call on a student's Machine. Like the library's (kernel/checked/blocking-call.ts), it runs only under a
// `yield*` in a thread, and only once. A file system makes several for every call of its own, so this one is lighter:
// `yield*` asks it for an iterator, and gets the real operation with nothing in between.

import type { BlockingCall, CallWatcher } from "../../kernel/checked/blocking-call.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op } from "../../threads/thread.ts";

export function machineCallsOf(scheduler: Scheduler, watcher: CallWatcher | undefined): BlockingCall {
  return (name, start) => new MachineCall(scheduler, name, start, watcher?.made(name));
}

class MachineCall<T> implements Op<T> {
  private hasRun = false;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly name: string,
    private readonly start: () => Op<T>,
    private readonly onRun: (() => void) | undefined,
  ) {}

  [Symbol.iterator](): Op<T> {
    if (this.hasRun) throw new TypeError(`this ${this.name} has been run already; call it again to run it again`);
    if (!this.scheduler.isInThread) {
      throw new TypeError(`${this.name} was called on a machine that is not running, such as one of an earlier boot`);
    }
    this.hasRun = true;
    this.onRun?.();
    return this.start();
  }

  next(): never {
    throw new TypeError(`${this.name} blocks: run it with yield*`);
  }

  return(): never {
    return this.next();
  }

  throw(): never {
    return this.next();
  }

  [Symbol.dispose](): void {}
}
