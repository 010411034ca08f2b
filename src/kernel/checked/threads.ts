// Threads, locks, conditions and semaphores, with their arguments and their rules of use checked.

import type { Condition, Lock, Semaphore } from "../../threads/synch.ts";
import type { Op, Thread } from "../../threads/thread.ts";
import type { Kernel } from "../kernel.ts";
import { type BlockingCall, OP } from "./blocking-call.ts";
import { facadeOf } from "./facade.ts";
import { checkArguments, LIMIT, type Parameters, rule } from "./rules.ts";

const NAME = rule("a string", (value) => typeof value === "string" || typeof value === "number");

type ThreadCall = "fork" | "join" | "yield" | "semaphore" | "lock" | "condition";

export class CheckedThreads {
  /** Each facade's lock. */
  private readonly locks = new WeakMap<object, Lock>();
  private readonly threads = new WeakSet<object>();
  private readonly bodies = new WeakSet<object>();

  constructor(
    private readonly kernel: Pick<Kernel, ThreadCall | "scheduler">,
    private readonly blockingCall: BlockingCall,
  ) {}

  members(): Pick<Kernel, ThreadCall> {
    const { kernel } = this;
    const thread = rule("what this kernel's yield* fork() returned", (value) => this.threads.has(Object(value)));
    const lock = rule("a lock of this kernel", (value) => this.locks.has(Object(value)));
    return {
      fork: (...given) => this.call("fork", { name: NAME, body: OP }, given, () => this.fork(...given)),
      join: (...given) => this.call("join", { thread }, given, () => kernel.join(...given)),
      yield: (...given) => this.call("yield", {}, given, () => kernel.yield()),
      semaphore: (...given): Semaphore => {
        checkArguments("semaphore", { name: NAME, value: LIMIT }, given);
        return this.checkedSemaphore(kernel.semaphore(...given));
      },
      lock: (...given): Lock => {
        checkArguments("lock", { name: NAME }, given);
        return this.checkedLock(kernel.lock(...given));
      },
      condition: (...given): Condition => {
        checkArguments("condition", { name: NAME, lock }, given);
        const real = this.locks.get(given[1]) ?? given[1];
        return this.checkedCondition(kernel.condition(given[0], real), real);
      },
    };
  }

  /** A generator runs once. A second time it would do nothing, or two threads would share its steps. */
  unused<T>(call: string, body: Op<T>): Op<T> {
    if (this.bodies.has(body)) throw new TypeError(`${call}: this body has been run already; call its function again`);
    this.bodies.add(body);
    return body;
  }

  private call<T>(name: string, parameters: Parameters, given: readonly unknown[], start: () => Op<T>): Op<T> {
    return this.blockingCall(name, () => {
      checkArguments(name, parameters, given);
      return start();
    });
  }

  private *fork<T>(name: string, body: Op<T>): Op<Thread<T>> {
    const thread = yield* this.kernel.fork(name, this.unused("fork", body));
    this.threads.add(thread);
    return thread;
  }

  private checkedSemaphore(real: Semaphore): Semaphore {
    return facadeOf(real, {
      P: (...given) => this.call("P", {}, given, () => real.P()),
      V: (...given) => this.call("V", {}, given, () => real.V()),
    });
  }

  private checkedLock(real: Lock): Lock {
    const facade = facadeOf(real, {
      acquire: (...given) => this.call("acquire", {}, given, () => real.acquire()),
      release: this.needing(real, "release", () => real.release()),
      hold: (...given) => this.call("hold", { body: OP }, given, () => real.hold(this.unused("hold", given[0]))),
      isHeldByCurrentThread: () => this.kernel.scheduler.isInThread && real.isHeldByCurrentThread(),
    });
    this.locks.set(facade, real);
    return facade;
  }

  private checkedCondition(real: Condition, lock: Lock): Condition {
    return facadeOf(real, {
      wait: this.needing(lock, "wait", () => real.wait()),
      signal: this.needing(lock, "signal", () => real.signal()),
      broadcast: this.needing(lock, "broadcast", () => real.broadcast()),
    });
  }

  /** A call that only the lock's holder may make. */
  private needing(lock: Lock, name: string, start: () => Op): () => Op {
    return (...given) =>
      this.call(name, {}, given, () => {
        if (lock.isHeldByCurrentThread()) return start();
        throw new Error(`${name}: thread ${this.kernel.scheduler.current.name} does not hold lock ${lock.name}`);
      });
  }
}
