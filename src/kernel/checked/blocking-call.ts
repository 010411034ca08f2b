// A blocking call as the library hands it out: an Op that runs only under a `yield*` in a thread of its own kernel.
// Anything else that can drive a generator would take each wait for a value, and run on with the call half done.

import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op } from "../../threads/thread.ts";
import { rule } from "./rules.ts";

export const OP = rule(
  "the result of calling a function* (pass main(), not main, and nothing async)",
  (value) => typeof value === "object" && value !== null && "throw" in value && Symbol.iterator in value,
);

/** `start` checks the arguments, and is called only once the call is known to be run properly. */
export type BlockingCall = <T>(name: string, start: () => Op<T>) => Op<T>;

export interface CallWatcher {
  /** Returns what is to be called when the call is run, if it ever is. */
  made(name: string): () => void;
}

export function blockingCallsOf(scheduler: Scheduler, watcher?: CallWatcher): BlockingCall {
  return (name, start) => guarded(driven(scheduler, name, start), name, watcher?.made(name));
}

function guarded<T>(op: Op<T>, name: string, onRun?: () => void): Op<T> {
  const next = op.next.bind(op);
  let hasStarted = false;
  return Object.assign(op, {
    [Symbol.iterator](): Op<T> {
      if (hasStarted) throw new TypeError(`this ${name} has been run already; call it again to run it again`);
      hasStarted = true;
      onRun?.();
      return op;
    },
    // `yield*` passes one argument. `for...of`, spreading and destructuring pass none.
    next(...given: readonly unknown[]): IteratorResult<void, T> {
      if (given.length === 0) throw misuse(name, "cannot be iterated");
      return next();
    },
    // biome-ignore lint/suspicious/noThenProperty: without it, `await` would do nothing, in silence
    then(): never {
      throw misuse(name, "cannot be awaited");
    },
  });
}

function* driven<T>(scheduler: Scheduler, name: string, start: () => Op<T>): Op<T> {
  if (!scheduler.isInThread)
    throw new TypeError(`${name} was run outside the threads of the kernel that it belongs to`);
  if (!(yield* scheduler.isDriving())) throw misuse(name, "the function* that calls it was iterated, and not run");
  return yield* start();
}

function misuse(name: string, slip: string): TypeError {
  return new TypeError(`${name} blocks, and ${slip}: write yield* in a thread, or kernel.run() outside one`);
}
