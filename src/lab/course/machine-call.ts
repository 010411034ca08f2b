// A blocking call on a student's Machine. A file system makes several for each call of its own, so this does without the
// library's costlier guards (kernel/checked/blocking-call.ts). The scheduler still catches a call that is iterated, when
// it comes to block.

import type { BlockingCall } from "../../kernel/checked/blocking-call.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op } from "../../threads/thread.ts";

export function machineCallsOf(scheduler: Scheduler): BlockingCall {
  return function* <T>(name: string, start: () => Op<T>): Op<T> {
    if (scheduler.isInThread) return yield* start();
    throw new TypeError(`${name} was called on a machine that is not running, such as that of an earlier boot`);
  };
}
