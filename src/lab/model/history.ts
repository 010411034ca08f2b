// Runs scripts of calls on the kernel, a thread for each, and records what happened.

import type { FileSystem } from "../../fs/file-system.ts";
import type { OpenFile } from "../../fs/open-file.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import {
  bytesOf,
  type Call,
  describeBytes,
  describeCall,
  type HandleCall,
  type PathCall,
  type Result,
} from "./calls.ts";

export interface Moment {
  /** Its place among all the starts and returns. */
  readonly order: number;
  /** How many disk writes had been made. */
  readonly writes: number;
}

export interface CallRecord {
  readonly thread: number;
  readonly call: Call;
  readonly started: Moment;
  readonly returned: Moment;
  readonly result: Result;
}

/** Each thread's calls, in its own order. */
export type History = readonly (readonly CallRecord[])[];

export function runScripts(kernel: Kernel, scripts: readonly (readonly Call[])[]): History {
  return kernel.run(new Recorder(kernel).runAll(scripts));
}

export function describeHistory(history: History): string[] {
  const records = history.flat().sort((a, b) => a.started.order - b.started.order);
  return records.map(
    ({ thread, call, started, returned, result }) =>
      `${started.order}-${returned.order}  thread ${thread}: ${describeCall(call)} -> ${result}`,
  );
}

/** A line for everything on the disk, in the form of `Model.tree`. */
export function* readTree(fileSystem: FileSystem, path: string = ""): Op<string[]> {
  const lines: string[] = [];
  for (const { name, type } of yield* fileSystem.list(`${path}/`)) {
    const child = `${path}/${name}`;
    if (type === "file") lines.push(`${child} ${describeBytes(yield* fileSystem.readFile(child))}`);
    else lines.push(`${child}/`, ...(yield* readTree(fileSystem, child)));
  }
  return lines;
}

class Recorder {
  private order = 0;
  /** A script's handle names are variables that all threads share. In the history each open has a name of its own. */
  private readonly handles = new Map<string, { readonly uniqueName: string; readonly file: OpenFile }>();

  constructor(private readonly kernel: Kernel) {}

  *runAll(scripts: readonly (readonly Call[])[]): Op<History> {
    const threads = [];
    for (const [index, script] of scripts.entries()) {
      threads.push(yield* this.kernel.fork(`thread ${index}`, this.runScript(index, script)));
    }
    const history: CallRecord[][] = [];
    for (const thread of threads) history.push(yield* this.kernel.join(thread));
    return history;
  }

  private *runScript(thread: number, script: readonly Call[]): Op<CallRecord[]> {
    const records: CallRecord[] = [];
    for (const call of script) {
      if (!("handle" in call)) {
        const uniqueName = `h${this.order}`;
        const shown = call.op === "open" ? { ...call, as: uniqueName } : call;
        records.push(yield* this.record(thread, shown, this.onPath(call, uniqueName)));
        continue;
      }
      const handle = this.handles.get(call.handle);
      if (handle) {
        records.push(yield* this.record(thread, { ...call, handle: handle.uniqueName }, onHandle(handle.file, call)));
      }
    }
    return records;
  }

  private *record(thread: number, call: Call, running: Op<unknown>): Op<CallRecord> {
    const started = this.now();
    let result: Result;
    try {
      const value = yield* running;
      result = typeof value === "string" ? value : "ok";
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      result = error.code;
    }
    return { thread, call, started, returned: this.now(), result };
  }

  private now(): Moment {
    return { order: this.order++, writes: this.kernel.machine.disk.writes };
  }

  /** Returns the result if the call has one to describe. */
  private *onPath(call: PathCall, uniqueName: string): Op<unknown> {
    const { fileSystem } = this.kernel;
    switch (call.op) {
      case "create":
        return yield* fileSystem.create(call.path, call.size);
      case "writeFile":
        return yield* fileSystem.writeFile(call.path, bytesOf(call.data));
      case "rename":
        return yield* fileSystem.rename(call.path, call.to);
      case "open":
        return this.handles.set(call.as, { uniqueName, file: yield* fileSystem.open(call.path) });
      case "list":
        return (yield* fileSystem.list(call.path)).map(({ name, type }) => `${type} ${name}`).join(", ");
      case "stat": {
        const { type, size } = yield* fileSystem.stat(call.path);
        return `${type} ${size}`;
      }
      case "cwd":
        return yield* fileSystem.cwd();
      case "sync":
        return yield* fileSystem.sync();
      default:
        return yield* fileSystem[call.op](call.path);
    }
  }
}

function* onHandle(file: OpenFile, call: HandleCall): Op<unknown> {
  switch (call.op) {
    case "close":
      return yield* file.close();
    case "length":
      return String(yield* file.length());
    case "read":
      return describeBytes(yield* call.at === undefined ? file.read(call.count) : file.readAt(call.count, call.at));
    case "write":
      return yield* call.at === undefined ? file.write(bytesOf(call.data)) : file.writeAt(bytesOf(call.data), call.at);
    default:
      return yield* file[call.op](call.to);
  }
}
