// Threads, locks, conditions and semaphores, with their arguments and their rules of use checked.

import { type Condition, Lock, type Semaphore } from "../../threads/synch.ts";
import { type Op, Thread } from "../../threads/thread.ts";
import type { Kernel } from "../kernel.ts";
import { type BlockingCall, OP } from "./blocking-call.ts";
import { facadeOf } from "./facade.ts";
import { checkArguments, type Parameters, rule } from "./rules.ts";

/** A name is only ever printed, so anything will do, or nothing. A body in its place means that it was left out. */
const NAME = rule("a string", (value) => !isGenerator(value));
const SEMAPHORE_VALUE = rule("a number", (value) => typeof value !== "symbol" && !Number.isNaN(Number(value ?? 0)));
const LOCK_CALLS = ["acquire", "release", "isHeldByCurrentThread"];

function isGenerator(value: unknown): boolean {
  return typeof value === "object" && value !== null && "next" in value && Symbol.iterator in value;
}

/** A condition works with any object that has a lock's calls, such as a wrapper that counts them. */
function isUsersLock(value: unknown): boolean {
  return !(value instanceof Lock) && LOCK_CALLS.every((call) => typeof Object(value)[call] === "function");
}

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
    const thread = rule(
      "what this kernel's yield* fork() returned",
      (value) => value instanceof Thread && (this.threads.has(value) || value.outcome !== undefined),
    );
    const lock = rule("a lock of this kernel", (value) => this.locks.has(Object(value)) || isUsersLock(value));
    return {
      fork: (...given) => this.call("fork", { name: NAME, body: OP }, given, () => this.fork(...given)),
      join: (...given) => this.call("join", { thread }, given, () => kernel.join(...given)),
      yield: (...given) => this.call("yield", {}, given, () => kernel.yield()),
      semaphore: (...given): Semaphore => {
        checkArguments("semaphore", { name: NAME, value: SEMAPHORE_VALUE }, given);
        return this.checkedSemaphore(kernel.semaphore(given[0], Number(given[1] ?? 0)));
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
    if (isGenerator(body)) this.bodies.add(body);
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
