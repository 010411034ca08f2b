// A blocking call without its yield* does nothing. Left unnoticed, that gives a wrong measurement and no error.

import type { CallWatcher } from "../../kernel/checked/blocking-call.ts";
import { placesOf } from "./blame.ts";

/** Enough to get out of the library. A longer trace would slow every call. */
const STACK_FRAMES = 6;

export class ForgottenCalls implements CallWatcher {
  /** How many calls were made, whether or not they were run. */
  count = 0;
  /** An error knows where it was made. Its message is the call's name. */
  private readonly unrun = new Set<Error>();

  made(name: string): () => void {
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = STACK_FRAMES;
    const call = new Error(name);
    Error.stackTraceLimit = stackTraceLimit;
    this.count++;
    this.unrun.add(call);
    return () => void this.unrun.delete(call);
  }

  /** Names the last call that was never run, which of `fork("t", sync())` is the fork. `path` stands in for its place. */
  complaint(path: string): string | undefined {
    const call = [...this.unrun].at(-1);
    return call && `${placesOf(call, path)[0] ?? path}: ${call.message} was never run; write yield* before it`;
  }
}
