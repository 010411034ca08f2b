import type { Scheduler } from "./scheduler.ts";
import type { Op, Resource, Thread } from "./thread.ts";

const nobody = (): readonly Thread[] => [];

/**
 * Threads asleep until an event, first come first served. Waking never blocks, so interrupt handlers may do it.
 * Testing a condition and calling `wait` is one atomic step, so no wake-up is lost between them.
 */
export class WaitQueue implements Resource {
  private readonly sleepers: Thread[] = [];

  constructor(
    private readonly scheduler: Scheduler,
    /** A function spares the host the making of a name that is seldom read. */
    private readonly label: string | (() => string),
    readonly holders: () => readonly Thread[] = nobody,
  ) {}

  get name(): string {
    return typeof this.label === "string" ? this.label : this.label();
  }

  *wait(): Op {
    const wereEnabled = this.scheduler.interrupts.disable();
    this.sleepers.push(this.scheduler.current);
    yield* this.scheduler.sleep(this);
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }

  /** Wakes the thread that has waited longest, and returns it. */
  wakeOne(): Thread | undefined {
    const thread = this.sleepers.shift();
    if (thread) this.scheduler.wake(thread);
    return thread;
  }

  wakeAll(): void {
    while (this.sleepers.length > 0) this.wakeOne();
  }
}
