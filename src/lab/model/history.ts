// Records every call that is made on a kernel's file system, by whatever thread, script or program.

import { FileSystem } from "../../fs/file-system.ts";
import { OpenFile } from "../../fs/open-file.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op, Thread } from "../../threads/thread.ts";
import { describeStep, type Result, type Step } from "./calls.ts";
import { describeBytes } from "./contents.ts";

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

export type History = readonly CallRecord[];

/** Returns the history, which grows as the kernel runs. */
export function recordCalls(kernel: Kernel): History {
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
export function* readTree(fileSystem: FileSystem, path: string = "", lines: string[] = []): Op<string[]> {
  for (const { name, type } of yield* fileSystem.list(`${path}/`)) {
    const child = `${path}/${name}`;
    lines.push(type === "file" ? `${child} ${describeBytes(yield* fileSystem.readFile(child))}` : `${child}/`);
    if (type === "directory") yield* readTree(fileSystem, child, lines);
  }
  return lines;
}

class Recorder {
  readonly history: CallRecord[] = [];
  private order = 0;
  private handles = 0;
  private readonly threads = new Map<Thread, number>();
  private readonly lastTransactions = new Map<Thread, number>();
  /** Until a thread changes its directory, a fork hands on nothing worth a record. */
  private hasLeftRoot = false;

  constructor(private readonly kernel: Kernel) {
    this.watchPaths(kernel.fileSystem);
    const { volume, scheduler } = kernel;
    const transact = volume.transact.bind(volume);
    volume.transact = (...operands) => {
      this.lastTransactions.set(scheduler.current, this.order++);
      return transact(...operands);
    };
    scheduler.observers.push({
      forked: (thread: Thread): void => {
        const child = this.threads.size + 1;
        this.threads.set(thread, child);
        if (this.hasLeftRoot) this.add({ op: "fork", child }, this.now(), "ok");
      },
      *exiting(): Op {},
    });
  }

  /** `readFile` needs no watching: it is made of other calls. */
  private watchPaths(fileSystem: FileSystem): void {
    const real = FileSystem.prototype;
    for (const op of ["mkdir", "rmdir", "remove", "chdir"] as const) {
      fileSystem[op] = (path) => this.record({ op, path }, real[op].call(fileSystem, path));
    }
    fileSystem.create = (path, size = 0) =>
      this.record({ op: "create", path, size }, real.create.call(fileSystem, path, size));
    fileSystem.writeFile = (path, data, options) =>
      this.record(
        { op: "writeFile", path, data, ...(options?.exclusive && { exclusive: true }) },
        real.writeFile.call(fileSystem, path, data, options),
      );
    fileSystem.rename = (path, to) => this.record({ op: "rename", path, to }, real.rename.call(fileSystem, path, to));
    fileSystem.list = (path = ".") =>
      this.record({ op: "list", path }, real.list.call(fileSystem, path), (entries) =>
        entries.map(({ name, type }) => `${type} ${name}`).join(", "),
      );
    fileSystem.stat = (path) =>
      this.record({ op: "stat", path }, real.stat.call(fileSystem, path), ({ type, size }) => `${type} ${size}`);
    fileSystem.cwd = () => this.record({ op: "cwd" }, real.cwd.call(fileSystem), String);
    fileSystem.sync = () => this.record({ op: "sync" }, real.sync.call(fileSystem));
    fileSystem.open = (path) => this.opening((as) => ({ op: "open", path, as }), real.open.call(fileSystem, path));
    fileSystem.openTemporary = () =>
      this.opening((as) => ({ op: "openTemporary", as }), real.openTemporary.call(fileSystem));
  }

  private *opening(callFor: (handle: string) => Step, running: Op<OpenFile>): Op<OpenFile> {
    const handle = `h${++this.handles}`;
    const file = yield* this.record(callFor(handle), running);
    const real = OpenFile.prototype;
    file.read = (count) => this.record({ op: "read", handle, count }, real.read.call(file, count), describeBytes);
    file.readAt = (count, at) =>
      this.record({ op: "read", handle, count, at }, real.readAt.call(file, count, at), describeBytes);
    file.write = (data) => this.record({ op: "write", handle, data }, real.write.call(file, data), String);
    file.writeAt = (data, at) =>
      this.record({ op: "write", handle, data, at }, real.writeAt.call(file, data, at), String);
    file.seek = (to) => this.record({ op: "seek", handle, to }, real.seek.call(file, to));
    file.truncate = (to) => this.record({ op: "truncate", handle, to }, real.truncate.call(file, to));
    file.length = () => this.record({ op: "length", handle }, real.length.call(file), String);
    file.close = () => this.record({ op: "close", handle }, real.close.call(file));
    return file;
  }

  private *record<T>(given: Step, running: Op<T>, describe?: (value: T) => Result): Op<T> {
    // The caller may use its buffer again.
    const call = "data" in given ? { ...given, data: new Uint8Array(given.data) } : given;
    this.hasLeftRoot ||= call.op === "chdir";
    const started = this.now();
    try {
      const value = yield* running;
      this.add(call, started, describe ? describe(value) : "ok");
      return value;
    } catch (error) {
      if (error instanceof FsError) this.add(call, started, error.code);
      throw error;
    }
  }

  private add(call: Step, started: Moment, result: Result): void {
    const { current } = this.kernel.scheduler;
    const returned = this.now();
    const transaction = this.lastTransactions.get(current) ?? -1;
    const likelyOrder = transaction > started.order ? transaction : returned.order;
    this.history.push({ thread: this.threads.get(current) ?? 0, call, started, returned, result, likelyOrder });
  }

  private now(): Moment {
    return { order: this.order++, writes: this.kernel.machine.disk.writes };
  }
}
