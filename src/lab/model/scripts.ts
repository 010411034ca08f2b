// Scripts: lists of calls, short ways to write them, and running them with a thread for each.

import { assert } from "../../hal/assert.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Call, HandleCall } from "./calls.ts";
import { noise } from "./contents.ts";
import type { TestedFile, TestedFileSystem } from "./recorded-calls.ts";
import type { Booted } from "./subject.ts";

export type Script = readonly Call[];

export const sync: Call = { op: "sync" };
export const mkdir = (path: string): Call => ({ op: "mkdir", path });
export const rmdir = (path: string): Call => ({ op: "rmdir", path });
export const chdir = (path: string): Call => ({ op: "chdir", path });
export const list = (path: string): Call => ({ op: "list", path });
export const stat = (path: string): Call => ({ op: "stat", path });
export const lstat = (path: string): Call => ({ op: "lstat", path });
export const link = (path: string, to: string): Call => ({ op: "link", path, to });
export const symlink = (target: string, path: string): Call & { op: "symlink" } => ({ op: "symlink", target, path });
export const read = (handle: string, at: number, count: number): Call => ({ op: "read", handle, count, at });
export const create = (path: string, size: number = 0): Call => ({ op: "create", path, size });
export const remove = (path: string): Call => ({ op: "remove", path });
export const rename = (path: string, to: string): Call => ({ op: "rename", path, to });
export const open = (path: string, as: string = path): Call => ({ op: "open", path, as });
export const close = (handle: string): Call => ({ op: "close", handle });
export const truncate = (handle: string, to: number): Call => ({ op: "truncate", handle, to });

export function put(path: string, length: number, seed: number = 0): Call {
  return { op: "writeFile", path, data: noise(length, seed) };
}

export function write(handle: string, at: number, length: number, seed: number = at + 1): Call {
  return { op: "write", handle, at, data: noise(length, seed) };
}

export function times(count: number, calls: (index: number) => Script): Call[] {
  return Array.from({ length: count }, (_, index) => calls(index)).flat();
}

/** A file with every other block written: two extents for each tooth, so that 15 need an index sector. */
export function comb(path: string, teeth: number): Call[] {
  const writes = times(teeth, (index) => [write(path, 2 * index * SECTOR_SIZE, SECTOR_SIZE)]);
  return [create(path), open(path), ...writes, close(path)];
}

/** A script goes on after a call fails. Its handles are variables that all the threads share. */
export function runScripts(kernel: Booted, scripts: readonly Script[]): void {
  const handles = new Map<string, TestedFile>();

  function* runScript(script: Script): Op {
    for (const call of script) {
      try {
        yield* make(call, kernel.fileSystem, handles);
      } catch (error) {
        if (!(error instanceof FsError)) throw error;
      }
    }
  }

  function* runAll(): Op {
    const threads = [];
    for (const [index, script] of scripts.entries()) {
      threads.push(yield* kernel.fork(`thread ${index + 1}`, runScript(script)));
    }
    for (const thread of threads) yield* kernel.join(thread);
  }

  kernel.run(runAll());
}

function* make(call: Call, fileSystem: TestedFileSystem, handles: Map<string, TestedFile>): Op<unknown> {
  if ("handle" in call) {
    const file = handles.get(call.handle);
    return file && (yield* onHandle(file, call));
  }
  switch (call.op) {
    case "create":
      return yield* fileSystem.create(call.path, call.size, call.attributes);
    case "writeFile":
      return yield* fileSystem.writeFile(call.path, call.data, {
        exclusive: call.exclusive ?? false,
        ...call.attributes,
      });
    case "mkdir":
      return yield* fileSystem.mkdir(call.path, call.attributes);
    case "rename":
      return yield* fileSystem.rename(call.path, call.to);
    case "open":
      return handles.set(call.as, yield* fileSystem.open(call.path));
    case "openTemporary":
      return handles.set(call.as, yield* fileSystem.openTemporary());
    case "cwd":
    case "sync":
      return yield* fileSystem[call.op]();
    case "link":
      return yield* offered(fileSystem.link?.(call.path, call.to));
    case "symlink":
      return yield* offered(fileSystem.symlink?.(call.target, call.path, call.attributes));
    case "mknod":
      return yield* offered(fileSystem.mknod?.(call.path, call.type, call.attributes));
    case "setAttributes":
      return yield* offered(fileSystem.setAttributes?.(call.path, call.change, call.followsLink));
    case "openNode":
      return handles.set(call.as, yield* offered(fileSystem.openNode?.(call.path)));
    default:
      return yield* offered<unknown>(fileSystem[call.op]?.(call.path));
  }
}

function onHandle(file: TestedFile, call: HandleCall): Op<unknown> {
  switch (call.op) {
    case "close":
    case "length":
      return file[call.op]();
    case "stat":
      return offered(file.stat?.());
    case "setAttributes":
      return offered(file.setAttributes?.(call.change));
    case "read":
      return call.at === undefined ? file.read(call.count) : file.readAt(call.count, call.at);
    case "write":
      return call.at === undefined ? file.write(call.data) : file.writeAt(call.data, call.at);
    default:
      return file[call.op](call.to);
  }
}

function offered<T>(call: Op<T> | undefined): Op<T> {
  assert(call, "a script makes only calls that the file system has");
  return call;
}
