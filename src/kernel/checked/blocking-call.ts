// A blocking call as the library hands it out: an Op that runs only under a `yield*` in a thread of its own kernel.
// Anything else that can drive a generator would take each wait for a value, and run on with the call half done.

import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op } from "../../threads/thread.ts";
import { rule } from "./rules.ts";

/** Any iterable that a `yield*` can run. A list of calls is none: its items would be taken for waits. */
export const OP = rule(
  "the result of calling a function* (pass main(), not main, and nothing async)",
  (value) =>
    typeof value === "object" &&
    value !== null &&
    Symbol.iterator in value &&
    !(Array.isArray(value) && value.length > 0),
);

/** `start` checks the arguments, and is called only once the call is known to be run properly. */
export type BlockingCall = <T>(name: string, start: () => Op<T>) => Op<T>;

export interface CallWatcher {
  /** Returns what is to be called when the call is run, if it ever is. */
  made(name: string): () => void;
}

export function blockingCallsOf(scheduler: Scheduler, watcher?: CallWatcher): BlockingCall {
  return (name, start) => guarded(scheduler, name, start, watcher?.made(name));
}

function guarded<T>(scheduler: Scheduler, name: string, start: () => Op<T>, onRun?: () => void): Op<T> {
  /** How the first step was asked for. */
  let driver: "yield*" | "loop" | undefined;

  // A loop is no slip if it passes each wait on, as in `for (const _ of call) yield`. The scheduler can tell.
  function* driven(): Op<T> {
    onRun?.();
    if (scheduler.isInThread && (yield* scheduler.isDriving())) return yield* start();
    if (driver === "loop") throw misuse(name, "cannot be iterated");
    if (scheduler.isInThread) throw misuse(name, "the function* that calls it was iterated, and not run");
    throw new TypeError(`${name} was run outside the threads of the kernel that it belongs to`);
  }

  const op = driven();
  const next = op.next.bind(op);
  return Object.assign(op, {
    [Symbol.iterator](): Op<T> {
      if (driver) throw new TypeError(`this ${name} has been run already; call it again to run it again`);
      return op;
    },
    // `yield*` passes one argument. `for...of`, spreading and destructuring pass none.
    next(...given: readonly unknown[]): IteratorResult<void, T> {
      driver ??= given.length > 0 ? "yield*" : "loop";
      return next();
    },
    // biome-ignore lint/suspicious/noThenProperty: without it, `await` would do nothing, in silence
    then(): never {
      throw misuse(name, "cannot be awaited");
    },
  });
}

function misuse(name: string, slip: string): TypeError {
  return new TypeError(`${name} blocks, and ${slip}: write yield* in a thread, or kernel.run() outside one`);
}
