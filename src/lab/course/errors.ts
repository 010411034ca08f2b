// The ways in which a submission fails that are not an exception of its own.

import type { Scheduler } from "../../threads/scheduler.ts";

/** The submission does not have the shape that the interface asks for, or a call returned the wrong kind of thing. */
export class InterfaceError extends Error {
  override readonly name: string = "InterfaceError";
}

/** The submission lacks a call, as one that stops before part 5 lacks mkdir. */
export class MissingCall extends InterfaceError {
  override readonly name = "MissingCall";

  constructor(
    readonly call: string,
    owner: string,
  ) {
    super(`${owner} has no ${call}`);
  }
}

export interface Wait {
  readonly thread: string;
  /** Such as "lock directory". */
  readonly waitsFor: string;
  readonly heldBy: readonly string[];
  /** Made on the thread's stack, so its trace has the line at which the thread waits. */
  readonly trace: Error;
}

/** The machine was stopped because its calls did not return. If a thread was running, the stack is that thread's. */
export class Stuck extends Error {
  override readonly name = "Stuck";
  waits: readonly Wait[] = [];

  constructor(
    /** In a deadlock no thread can run. In a stall some do, but no call returns and the disk is idle. */
    readonly kind: "deadlock" | "stall" | "tick limit",
    readonly summary: string,
  ) {
    super(summary);
  }

  /** Notes who waits for what. The machine must have stopped. */
  on(scheduler: Scheduler): this {
    this.waits = scheduler.sleepers().map(({ thread, resource, trace }) => ({
      thread: thread.name,
      waitsFor: resource.name,
      heldBy: resource.holders().map(({ name }) => name),
      trace,
    }));
    if (this.waits.length > 0) this.message = `${this.summary}: ${this.waits.map(describeWait).join("; ")}`;
    return this;
  }
}

export function describeWait({ thread, waitsFor, heldBy }: Wait): string {
  return `${thread} waits for ${waitsFor}${heldBy.length > 0 ? `, held by ${heldBy.join(" and ")}` : ""}`;
}
