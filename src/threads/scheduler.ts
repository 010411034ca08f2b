// Threads on one CPU, run round robin by one synchronous loop, so that a seed replays a run exactly.
//
// A thread gives up the CPU with a bare `yield`, always with interrupts off, and only in this file. When the
// machine faults, threads are abandoned where they stand: unwinding them would run their `finally` blocks.

import { assert } from "../hal/assert.ts";
import type { Debug } from "../hal/debug.ts";
import { PowerFailure } from "../hal/disk.ts";
import type { Interrupts } from "../hal/interrupts.ts";
import { Deadlock, type Op, type Outcome, type Resource, Thread } from "./thread.ts";

/** Lets a higher layer keep state per thread. */
export interface ThreadObserver {
  forked(child: Thread, parent: Thread): void;
  /** Runs on a forked thread as its last act. */
  exiting(thread: Thread): Op;
}

export type ThreadState = "ready" | "running" | "waiting" | "finished";

/** Does nothing, however often it is run. Most critical sections end in it, which spares each a generator. */
const NOTHING: Op = (function* (): Op {})();

export class Scheduler {
  readonly observers: ThreadObserver[] = [];
  /** For whoever draws the threads. It must change nothing. */
  onChange: ((thread: Thread, state: ThreadState) => void) | undefined;
  private running: Thread | undefined;
  private readonly ready: Thread[] = [];
  /** These run before any other, and the thread that they interrupt goes on afterwards. */
  private readonly readyAndUrgent: Thread[] = [];
  /** Woken with interrupts on, and not ready until the waker next has them off: see `readyInSection`. */
  private readonly awaitingSection: Thread[] = [];
  private readonly alive = new Set<Thread>();
  /** Threads that ended with an error which nobody has been given yet. */
  private readonly unreported = new Set<Thread>();
  private isAsked = false;
  private lastTrace: Error | undefined;

  constructor(
    readonly interrupts: Interrupts,
    readonly debug: Debug,
  ) {}

  get current(): Thread {
    assert(this.running, "a blocking call is made from a thread");
    return this.running;
  }

  get isInThread(): boolean {
    return this.running !== undefined;
  }

  /** Runs `body` as a thread, until every thread has finished, and returns its result. */
  run<T>(body: Op<T>): T {
    this.checkOutsideThreads();
    const main = this.spawn("main", body);
    try {
      this.runUntil(Number.POSITIVE_INFINITY);
    } finally {
      // Deadlocked threads are reported once, and then count only if something wakes them.
      this.alive.clear();
    }
    return this.resultOf(main);
  }

  /**
   * Runs threads until all have finished, and returns true; or until the first thread switch at or after `tick`,
   * and returns false. An error that no `join` has received is thrown here.
   */
  runUntil(tick: number): boolean {
    this.checkOutsideThreads();
    for (;;) {
      if (this.interrupts.fault) throw this.interrupts.fault;
      if (this.alive.size === 0) break;
      if (this.interrupts.now >= tick) return false;
      if (!this.step()) break;
    }
    this.reportFailure();
    if (this.alive.size > 0) throw new Deadlock(this.alive);
    return true;
  }

  /** Runs threads for as long as `isWanted`, and leaves the rest for later. Returns false if none could run first. */
  runWhile(isWanted: () => boolean): boolean {
    this.checkOutsideThreads();
    while (!this.interrupts.fault && isWanted() && this.step());
    const { fault } = this.interrupts;
    // A thread that died with a lock in its hand is the cause of whatever stopped the others, short of a power failure.
    if (!(fault instanceof PowerFailure)) this.reportFailure();
    if (fault) throw fault;
    return !isWanted();
  }

  /** The threads that are blocked, each with an error that was made on its stack, whose trace tells where it waits. */
  sleepers(): { readonly thread: Thread; readonly resource: Resource; readonly trace: Error }[] {
    this.checkOutsideThreads();
    return [...this.alive].flatMap((thread) => {
      if (!thread.waitingFor) return [];
      thread.body.next();
      return { thread, resource: thread.waitingFor, trace: this.lastTrace ?? new Error() };
    });
  }

  checkOutsideThreads(): void {
    if (this.running) throw new Error("a thread cannot run or halt its own machine; make blocking calls with yield*");
  }

  /** Starts a thread that has no parent. For the host and for interrupt handlers. */
  spawn<T>(name: string, body: Op<T>, isUrgent: boolean = false): Thread<T> {
    checkIsOp(body);
    const thread: Thread<T> = new Thread(
      name,
      this.recordOutcome(body, (outcome) => {
        thread.outcome = outcome;
      }),
      isUrgent,
    );
    this.debug.threads?.(`tick ${this.interrupts.now}: start ${name}`);
    this.readyInSection(thread);
    return thread;
  }

  *fork<T>(name: string, body: Op<T>): Op<Thread<T>> {
    checkIsOp(body);
    const wereEnabled = this.interrupts.disable();
    const child = this.spawn(name, this.notifyingExit(body));
    for (const observer of this.observers) observer.forked(child, this.current);
    yield* this.restoreInterrupts(wereEnabled);
    return child;
  }

  /** Waits for a thread to finish, and returns its result or throws its error. */
  *join<T>(thread: Thread<T>): Op<T> {
    const wereEnabled = this.interrupts.disable();
    if (!thread.outcome) {
      thread.joiners.push(this.current);
      yield* this.sleep({ name: `the end of ${thread.name}`, holders: () => [] });
    }
    yield* this.restoreInterrupts(wereEnabled);
    return this.resultOf(thread);
  }

  /** Lets the other ready threads run first. */
  *yield(): Op {
    const wereEnabled = this.interrupts.disable();
    this.deliverWakeUps();
    this.ready.push(this.current);
    yield;
    yield* this.restoreInterrupts(wereEnabled);
  }

  /** Returns to the scheduler's loop at no cost and keeps the CPU, so that `runUntil` can stop a busy thread. */
  *pause(): Op {
    const wereEnabled = this.interrupts.disable();
    this.ready.unshift(this.current);
    yield;
    this.interrupts.enabled = wereEnabled;
  }

  /** Whether the caller's waits would reach the scheduler, and not some loop over its generator. It costs nothing. */
  *isDriving(): Op<boolean> {
    if (!this.interrupts.enabled) return true;
    this.isAsked = true;
    yield;
    return !this.takeQuestion();
  }

  /** Ends a critical section. Turning interrupts back on takes time, and is where preemption happens. */
  restoreInterrupts(wereEnabled: boolean): Op {
    if (!wereEnabled) return NOTHING;
    this.deliverWakeUps();
    this.interrupts.enable();
    return this.mustSwitch ? this.switchAway() : NOTHING;
  }

  /** An empty critical section: it costs what a lock operation costs, and may lose the CPU. */
  preemptionPoint(): Op {
    return this.restoreInterrupts(this.interrupts.disable());
  }

  /** Blocks the running thread until somebody calls `wake` on it. */
  *sleep(resource: Resource): Op {
    assert(!this.interrupts.enabled, "a thread goes to sleep with interrupts off");
    this.debug.threads?.(`tick ${this.interrupts.now}: ${this.current.name} waits for ${resource.name}`);
    const thread = this.current;
    thread.waitingFor = resource;
    this.deliverWakeUps();
    yield;
    // Only `sleepers` may resume a thread that has not been woken, and it does so while none is running.
    while (thread.waitingFor) {
      if (this.running) throw new TypeError("a function* that blocks was iterated; run it with yield*");
      this.lastTrace = new Error(`${thread.name} waits here`);
      yield;
    }
  }

  wake(thread: Thread): void {
    assert(thread.waitingFor, "only a sleeping thread is woken");
    thread.waitingFor = undefined;
    this.readyInSection(thread);
  }

  resultOf<T>(thread: Thread<T>): T {
    assert(thread.outcome, "the thread has finished");
    this.unreported.delete(thread);
    if (thread.outcome.ok) return thread.outcome.value;
    throw thread.outcome.error;
  }

  /**
   * A thread wakes another only in a critical section, which costs it ticks. The cache and the pager wake threads in
   * the middle of a step that no interrupt may break, so there it takes effect in the waker's next section.
   */
  private readyInSection(thread: Thread): void {
    if (this.running && this.interrupts.enabled) this.awaitingSection.push(thread);
    else this.makeReady(thread);
  }

  private deliverWakeUps(): void {
    if (this.awaitingSection.length > 0) for (const thread of this.awaitingSection.splice(0)) this.makeReady(thread);
  }

  private makeReady(thread: Thread): void {
    assert(!this.running || !this.interrupts.enabled, "a thread makes another ready only with interrupts off");
    this.alive.add(thread);
    (thread.isUrgent ? this.readyAndUrgent : this.ready).push(thread);
    this.onChange?.(thread, "ready");
  }

  private get mustSwitch(): boolean {
    return this.interrupts.preemptionWanted || this.interrupts.fault !== undefined || this.readyAndUrgent.length > 0;
  }

  private *switchAway(): Op {
    while (this.mustSwitch) {
      this.interrupts.disable();
      if (this.interrupts.preemptionWanted) this.ready.push(this.current);
      else this.ready.unshift(this.current);
      this.interrupts.preemptionWanted = false;
      yield;
      this.interrupts.enable();
    }
  }

  /** Runs one thread until it gives up the CPU, or idles until the next interrupt. Returns false if it can do neither. */
  private step(): boolean {
    const next = this.readyAndUrgent.shift() ?? this.ready.shift();
    if (next) this.resume(next);
    return next !== undefined || this.interrupts.idle();
  }

  private reportFailure(): void {
    const [failed] = this.unreported;
    this.unreported.clear();
    if (failed) this.resultOf(failed);
  }

  private resume(thread: Thread): void {
    this.debug.threads?.(`tick ${this.interrupts.now}: switch to ${thread.name}`);
    this.interrupts.disable();
    this.running = thread;
    this.onChange?.(thread, "running");
    let { done } = thread.body.next();
    // With interrupts on, the `yield` was that of `isDriving`, or not one of this file's.
    while (!done && this.interrupts.enabled) {
      ({ done } = this.takeQuestion()
        ? thread.body.next()
        : thread.body.throw(new TypeError("write yield*, not yield")));
    }
    this.running = undefined;
    this.onChange?.(thread, done ? "finished" : thread.waitingFor ? "waiting" : "ready");
    if (!done) return;
    this.interrupts.disable();
    this.deliverWakeUps();
    this.alive.delete(thread);
    if (!thread.outcome?.ok) this.unreported.add(thread);
    for (const joiner of thread.joiners) this.wake(joiner);
  }

  private takeQuestion(): boolean {
    const wasAsked = this.isAsked;
    this.isAsked = false;
    return wasAsked;
  }

  private *recordOutcome<T>(body: Op<T>, record: (outcome: Outcome<T>) => void): Op {
    try {
      yield* this.restoreInterrupts(true);
      record({ ok: true, value: yield* body });
    } catch (error) {
      record({ ok: false, error });
    }
  }

  private *notifyingExit<T>(body: Op<T>): Op<T> {
    try {
      return yield* body;
    } finally {
      for (const observer of this.observers) yield* observer.exiting(this.current);
    }
  }
}

function checkIsOp(body: Op<unknown>): void {
  if (typeof body?.[Symbol.iterator] !== "function") {
    throw new TypeError("a thread runs the result of calling a function*: pass main(), not main, and nothing async");
  }
}
