/**
 * Anything that may block. Call it with `yield*`; called without, it does nothing.
 *
 * A thread loses the CPU only inside a `yield*`, so the code between two of them is atomic, and whatever was true
 * before one may be false after it.
 */
export type Op<T = void> = Generator<void, T, void>;

/** Something a thread can wait for, described for the deadlock report. */
export interface Resource {
  readonly name: string;
  holders(): readonly Thread[];
}

export type Outcome<T> = { readonly ok: true; readonly value: T } | { readonly ok: false; readonly error: unknown };

export class Thread<T = unknown> {
  /** @internal Set once the thread has finished. */
  outcome: Outcome<T> | undefined;
  /** @internal */
  waitingFor: Resource | undefined;
  /** @internal */
  readonly joiners: Thread[] = [];

  constructor(
    readonly name: string,
    /** @internal */
    readonly body: Op,
    /** @internal The kernel's own, and never kept waiting by a thread that does not block. */
    readonly isUrgent: boolean,
  ) {}
}

export class Deadlock extends Error {
  override readonly name = "Deadlock";

  constructor(blocked: Iterable<Thread>) {
    super(`deadlock: ${Array.from(blocked, describeWait).join("; ")}`);
  }
}

function describeWait({ name, waitingFor }: Thread): string {
  const holders = waitingFor?.holders().map((holder) => holder.name) ?? [];
  return `${name} waits for ${waitingFor?.name}${holders.length > 0 ? `, held by ${holders.join(" and ")}` : ""}`;
}
