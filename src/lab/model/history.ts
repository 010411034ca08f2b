// Records every call that is made on a file system, by whatever thread, script or program.

import { FsError } from "../../storage/errors.ts";
import type { Op, Thread } from "../../threads/thread.ts";
import { lineFor } from "./attributes.ts";
import { describeStep, type Result, type Step } from "./calls.ts";
import { describeBytes } from "./contents.ts";
import {
  type Entry,
  FILE_SYSTEM_CALLS,
  OPEN_FILE_CALLS,
  type TestedFileSystem,
  UNIX_CALLS,
  UNIX_FILE_CALLS,
} from "./recorded-calls.ts";
import type { Booted } from "./subject.ts";

const PATH_CALLS = { ...FILE_SYSTEM_CALLS, ...UNIX_CALLS };
const HANDLE_CALLS = { ...OPEN_FILE_CALLS, ...UNIX_FILE_CALLS };

/** On a disk that keeps times, the call that starts at moment 7 is made at 1,000,007 nanoseconds. */
const FIRST_TIME = 1_000_000n;

export interface Moment {
  /** Its place among all that was recorded. */
  readonly order: number;
  /** How many disk writes had been made. */
  readonly writes: number;
}

export interface CallRecord {
  /** Forked threads count from 1. Those that the host starts share 0, as they share a working directory. */
  readonly thread: number;
  readonly call: Step;
  readonly started: Moment;
  readonly returned: Moment;
  readonly result: Result;
  /** When it last began a transaction, or else returned. It decides nothing but which orders are tried first. */
  readonly likelyOrder: number;
}

export type BegunCall = Pick<CallRecord, "thread" | "call" | "started">;

export type History = readonly CallRecord[];

/** Returns the history, which grows as the kernel runs. */
export function recordCalls(kernel: Booted): History {
  return new Recorder(kernel).history;
}

export function describeHistory(history: History): string[] {
  return history
    .toSorted((a, b) => a.started.order - b.started.order)
    .map(
      ({ thread, call, started, returned, result }) =>
        `${started.order}-${returned.order}  thread ${thread}: ${describeStep(call)} -> ${result}`,
    );
}

/** A line for everything on the disk, in the form of `Model.tree`. */
export function* readTree(fileSystem: TestedFileSystem): Op<string[]> {
  const root = fileSystem.lstat && (yield* fileSystem.lstat("/"));
  const lines = root?.mode === undefined ? [] : [lineFor("", "directory", "", root)];
  const isUnix = lines.length > 0;
  /** By the sector of the header. */
  const firstPaths = new Map<number | undefined, string>();

  function* visit(above: string): Op {
    for (const { name, type } of yield* fileSystem.list(`${above}/`)) {
      const path = `${above}/${name}`;
      const status = isUnix && fileSystem.lstat ? yield* fileSystem.lstat(path) : undefined;
      if (status && !firstPaths.has(status.sector)) firstPaths.set(status.sector, path);
      let body = type === "symlink" && fileSystem.readlink ? yield* fileSystem.readlink(path) : "";
      if (type === "file") body = describeBytes(yield* readWhole(fileSystem, path));
      lines.push(lineFor(path, type, body, status ?? {}, firstPaths.get(status?.sector)));
      if (type === "directory") yield* visit(path);
    }
  }
  yield* visit("");
  return lines;
}

function* readWhole(fileSystem: TestedFileSystem, path: string): Op<Uint8Array> {
  const file = yield* fileSystem.open(path);
  const bytes = yield* file.read(Number.MAX_SAFE_INTEGER);
  yield* file.close();
  return bytes;
}

export class Recorder {
  readonly history: CallRecord[] = [];
  /** What each call returned or threw. It is kept apart, since a history must be plain data. */
  readonly outcomes = new Map<CallRecord, unknown>();
  /** The calls that have neither returned nor been refused. */
  readonly unfinished = new Set<BegunCall>();
  private order = 0;
  private handles = 0;
  private readonly threads = new Map<Thread, number>();
  private readonly lastTransactions = new Map<Thread, number>();
  private readonly times = new Map<Thread, bigint>();
  /** Until a thread changes its directory, a fork hands on nothing worth a record. */
  private hasLeftRoot = false;

  constructor(private readonly kernel: Booted) {
    const { fileSystem, volume, scheduler } = kernel;
    this.watch(fileSystem, PATH_CALLS);
    // The clock stands still during a call, and differs from call to call, so the model knows every time exactly.
    if (volume?.layout.unix) kernel.machine.clock = () => this.times.get(scheduler.current) ?? 0n;
    if (volume) volume.onTransaction = () => this.lastTransactions.set(scheduler.current, this.order++);
    scheduler.observers.push({
      forked: (thread: Thread): void => {
        const child = this.threads.size + 1;
        this.threads.set(thread, child);
        if (this.hasLeftRoot) this.end(this.begin({ op: "fork", child }), "ok", undefined);
      },
      *exiting(): Op {},
    });
  }

  /** Puts a recording call in the place of each that the table names. `handle` is given if `target` is an open file. */
  private watch(target: object, table: Readonly<Record<string, Entry<never, never>>>, handle?: string): void {
    for (const name in table) {
      const real = Reflect.get(target, name);
      if (!real) continue;
      const entry = table[name] as Entry<unknown[], unknown>;
      Reflect.set(target, name, (...operands: unknown[]) =>
        this.record(entry, handle, operands, real.apply(target, operands)),
      );
    }
  }

  private *record<T>(
    entry: Entry<unknown[], T>,
    handle: string | undefined,
    operands: unknown[],
    running: Op<T>,
  ): Op<T> {
    const [stepFor, describe] = entry;
    const given = stepFor(handle ?? `h${this.handles + 1}`, ...operands);
    // The caller may use its buffer again.
    const call = "data" in given ? { ...given, data: new Uint8Array(given.data) } : given;
    if ("as" in call) this.handles++;
    this.hasLeftRoot ||= call.op === "chdir";
    const begun = this.begin(call);
    try {
      const value = yield* running;
      this.end(begun, describe ? describe(value) : "ok", value);
      if ("as" in call) this.watch(Object(value), HANDLE_CALLS, call.as);
      return value;
    } catch (error) {
      if (error instanceof FsError) this.end(begun, error.code, error);
      throw error;
    }
  }

  private begin(call: Step): BegunCall {
    const { scheduler, volume } = this.kernel;
    const started = this.now();
    const now = volume?.layout.unix ? FIRST_TIME + BigInt(started.order) : undefined;
    if (now) this.times.set(scheduler.current, now);
    const begun = { thread: this.threads.get(scheduler.current) ?? 0, call: now ? { ...call, now } : call, started };
    this.unfinished.add(begun);
    return begun;
  }

  private end(begun: BegunCall, result: Result, outcome: unknown): void {
    const { thread, call, started } = begun;
    const { current } = this.kernel.scheduler;
    const returned = this.now();
    const transaction = this.lastTransactions.get(current) ?? -1;
    const likelyOrder = transaction > started.order ? transaction : returned.order;
    const record = { thread, call, started, returned, result, likelyOrder };
    this.unfinished.delete(begun);
    this.history.push(record);
    this.outcomes.set(record, outcome);
  }

  private now(): Moment {
    return { order: this.order++, writes: this.kernel.machine.disk.writes };
  }
}
