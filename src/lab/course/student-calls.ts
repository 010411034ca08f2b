// Calls into a submission. Nothing that it returns is trusted: a caller gets a result of the promised type, or an error.
//
// Bytes are copied on the way in and out, as they are between a process and a kernel.

import type { DirectoryEntry } from "../../fs/file-system.ts";
import { describe } from "../../hal/describe.ts";
import { isRecord } from "../../kernel/checked/rules.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op } from "../../threads/thread.ts";
import { InterfaceError, MissingCall } from "./errors.ts";
import type { CourseOpenFile } from "./interface.ts";
import type { FileCalls } from "./system.ts";
import type { Watchdog } from "./watchdog.ts";

/** What a call must return. `from` gives undefined for anything else. */
interface Result<T> {
  readonly expected: string;
  from(value: unknown): T | undefined;
}

const BYTES: Result<Uint8Array> = {
  expected: "a Uint8Array",
  from: (value) => (value instanceof Uint8Array ? new Uint8Array(value) : undefined),
};
const COUNT: Result<number> = {
  expected: "a number of bytes",
  from: (value) => (typeof value === "number" ? value : undefined),
};
const ENTRIES: Result<DirectoryEntry[]> = {
  expected: 'an array of { name, type }, where type is "file" or "directory"',
  from: (value) =>
    Array.isArray(value) && value.every(isEntry) ? value.map(({ name, type }) => ({ name, type })) : undefined,
};

function isEntry(value: unknown): value is DirectoryEntry {
  return isRecord(value) && typeof value.name === "string" && (value.type === "file" || value.type === "directory");
}

function isOp(value: unknown): value is Op<unknown> {
  return typeof value === "object" && value !== null && "throw" in value && Symbol.iterator in value;
}

/** One object of the student's: the module, the file system or an open file. */
export class StudentObject {
  constructor(
    private readonly scheduler: Scheduler,
    private readonly watchdog: Watchdog,
    private readonly target: object,
    /** What errors call it. */
    private readonly title: string,
  ) {}

  has(name: string): boolean {
    return typeof Reflect.get(this.target, name) === "function";
  }

  /** Makes a call. With a `result`, returns what the call returned. */
  call(name: string, given: readonly unknown[]): Op;
  call<T>(name: string, given: readonly unknown[], result: Result<T>): Op<T>;
  *call<T>(name: string, given: readonly unknown[], result?: Result<T>): Op<T | undefined> {
    const { scheduler, watchdog } = this;
    const method: unknown = Reflect.get(this.target, name);
    if (typeof method !== "function") throw new MissingCall(name, this.title);
    const start = scheduler.interrupts.now;
    scheduler.debug.files?.(`tick ${start}: ${scheduler.current.name}: ${name}${shown(given)}`);
    watchdog.callBegins();
    try {
      const op: unknown = method.apply(this.target, given);
      if (!isOp(op))
        throw new InterfaceError(`${name} must be a generator (*${name}), but it returned ${describe(op)}`);
      const value = yield* op;
      if (isOp(value)) throw new InterfaceError(`${name} returned a call that was never run; write return yield*`);
      const checked = result?.from(value);
      if (!result || checked !== undefined) return checked;
      throw new InterfaceError(`${name} must return ${result.expected}, not ${describe(value)}`);
    } finally {
      watchdog.callEnds();
      // By the machine's rules every call passes a point of preemption, even one that takes no lock.
      if (scheduler.interrupts.now === start) yield* scheduler.preemptionPoint();
    }
  }

  /** Makes a call that returns another of the student's objects. */
  callForObject(name: string, given: readonly unknown[], title: string): Op<StudentObject> {
    const from = (value: unknown): StudentObject | undefined =>
      isRecord(value) ? new StudentObject(this.scheduler, this.watchdog, value, title) : undefined;
    return this.call(name, given, { expected: title, from });
  }
}

function shown(given: readonly unknown[]): string {
  const plain = given.filter((value) => !isRecord(value));
  return plain.map((value) => (value instanceof Uint8Array ? ` ${value.length} bytes` : ` ${value}`)).join("");
}

export function fileCallsOf(fileSystem: StudentObject): FileCalls {
  return {
    create: (path, size = 0) => fileSystem.call("create", [path, size]),
    *open(path): Op<CourseOpenFile> {
      return openFileOf(yield* fileSystem.callForObject("open", [path], "the open file"));
    },
    remove: (path) => fileSystem.call("remove", [path]),
    list: (path = ".") => fileSystem.call("list", [path], ENTRIES),
    sync: () => fileSystem.call("sync", []),
    mkdir: (path) => fileSystem.call("mkdir", [path]),
    rmdir: (path) => fileSystem.call("rmdir", [path]),
    chdir: (path) => fileSystem.call("chdir", [path]),
  };
}

function openFileOf(file: StudentObject): CourseOpenFile {
  return {
    read: (count) => file.call("read", [count], BYTES),
    write: (data) => file.call("write", [new Uint8Array(data)], COUNT),
    readAt: (count, position) => file.call("readAt", [count, position], BYTES),
    writeAt: (data, position) => file.call("writeAt", [new Uint8Array(data), position], COUNT),
    seek: (position) => file.call("seek", [position]),
    length: () => file.call("length", [], COUNT),
    close: () => file.call("close", []),
  };
}
