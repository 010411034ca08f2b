import type { Scheduler } from "./scheduler.ts";
import type { Op, Resource, Thread } from "./thread.ts";

export type LockMode = "shared" | "exclusive";

/** Many readers or one writer, admitted strictly in order of arrival, so that neither side starves the other. */
export class ReadWriteLock implements Resource {
  private readonly owners: Thread[] = [];
  private ownedAs: LockMode = "shared";
  private readonly waiting: { readonly thread: Thread; readonly mode: LockMode }[] = [];

  constructor(
    private readonly scheduler: Scheduler,
    readonly name: string,
  ) {}

  holders(): readonly Thread[] {
    return this.owners;
  }

  isHeldByCurrentThread(): boolean {
    return this.owners.includes(this.scheduler.current);
  }

  /** Whether a reader would get in at once: no writer holds it, and nobody waits. */
  get admitsReader(): boolean {
    return this.waiting.length === 0 && this.admits("shared");
  }

  /** Runs `body` with the lock held, and releases it however `body` ends. */
  *hold<T>(mode: LockMode, body: Op<T>): Op<T> {
    yield* this.acquire(mode);
    try {
      return yield* body;
    } finally {
      yield* this.release();
    }
  }

  acquire(mode: LockMode): Op {
    const wereEnabled = this.scheduler.interrupts.disable();
    const thread = this.scheduler.current;
    this.scheduler.debug.locks?.(`${thread.name}: acquire ${this.name}, ${mode}`);
    if (this.waiting.length > 0 || !this.admits(mode)) return this.waitInLine(mode, wereEnabled);
    this.grant(thread, mode);
    return this.scheduler.restoreInterrupts(wereEnabled);
  }

  release(): Op {
    const wereEnabled = this.scheduler.interrupts.disable();
    this.scheduler.debug.locks?.(`${this.scheduler.current.name}: release ${this.name}`);
    if (this.owners.length === 1) this.owners.pop();
    else this.owners.splice(this.owners.indexOf(this.scheduler.current), 1);
    for (let next = this.waiting[0]; next && this.admits(next.mode); next = this.waiting[0]) {
      this.waiting.shift();
      this.grant(next.thread, next.mode);
      this.scheduler.wake(next.thread);
    }
    return this.scheduler.restoreInterrupts(wereEnabled);
  }

  private *waitInLine(mode: LockMode, wereEnabled: boolean): Op {
    this.waiting.push({ thread: this.scheduler.current, mode });
    yield* this.scheduler.sleep(this);
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }

  private admits(mode: LockMode): boolean {
    return this.owners.length === 0 || (mode === "shared" && this.ownedAs === "shared");
  }

  private grant(thread: Thread, mode: LockMode): void {
    this.owners.push(thread);
    this.ownedAs = mode;
  }
}
