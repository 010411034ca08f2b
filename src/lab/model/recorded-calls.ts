// The calls that the testers know. Each entry says how a call's arguments become a step of the model, and how its value
// becomes a result if that is more than "ok". The entries also make up the interface of a file system under test.

import type { DirectoryEntry, FileSystem } from "../../fs/file-system.ts";
import type { OpenFile } from "../../fs/open-file.ts";
import type { Op } from "../../threads/thread.ts";
import type { Result, Step } from "./calls.ts";
import { describeBytes } from "./contents.ts";

/** `handle` names the open file that the call is made on, or that it opens. */
export type Entry<Operands extends unknown[], Value> = readonly [
  step: (handle: string, ...operands: Operands) => Step,
  result?: (value: Value) => Result,
];

type Table<Calls> = {
  readonly [Name in keyof Calls]?: Calls[Name] extends (...operands: infer Operands) => Op<infer Value>
    ? Entry<Operands, Value>
    : never;
};

/** `readFile` needs no entry, because it is made of other calls. */
export const FILE_SYSTEM_CALLS = {
  create: [(_, path, size = 0) => ({ op: "create", path, size })],
  writeFile: [(_, path, data, how) => ({ op: "writeFile", path, data, ...(how?.exclusive && { exclusive: true }) })],
  open: [(as, path) => ({ op: "open", path, as })],
  openTemporary: [(as) => ({ op: "openTemporary", as })],
  remove: [(_, path) => ({ op: "remove", path })],
  rename: [(_, path, to) => ({ op: "rename", path, to })],
  mkdir: [(_, path) => ({ op: "mkdir", path })],
  rmdir: [(_, path) => ({ op: "rmdir", path })],
  chdir: [(_, path) => ({ op: "chdir", path })],
  cwd: [() => ({ op: "cwd" }), String],
  list: [(_, path = ".") => ({ op: "list", path }), describeEntries],
  stat: [(_, path) => ({ op: "stat", path }), ({ type, size }) => `${type} ${size}`],
  sync: [() => ({ op: "sync" })],
} satisfies Table<FileSystem>;

export const OPEN_FILE_CALLS = {
  read: [(handle, count) => ({ op: "read", handle, count }), describeBytes],
  readAt: [(handle, count, at) => ({ op: "read", handle, count, at }), describeBytes],
  write: [(handle, data) => ({ op: "write", handle, data }), String],
  writeAt: [(handle, data, at) => ({ op: "write", handle, data, at }), String],
  seek: [(handle, to) => ({ op: "seek", handle, to })],
  truncate: [(handle, to) => ({ op: "truncate", handle, to })],
  length: [(handle) => ({ op: "length", handle }), String],
  close: [(handle) => ({ op: "close", handle })],
} satisfies Table<OpenFile>;

export type TestedFile = Pick<OpenFile, keyof typeof OPEN_FILE_CALLS>;

/** No call may be made of another of these through `this`, or both would be recorded. */
export type TestedFileSystem = {
  [Name in keyof typeof FILE_SYSTEM_CALLS]: ReturnType<FileSystem[Name]> extends Op<OpenFile>
    ? (...operands: Parameters<FileSystem[Name]>) => Op<TestedFile>
    : FileSystem[Name];
} & Partial<Pick<FileSystem, "usage">>;

function describeEntries(entries: readonly DirectoryEntry[]): Result {
  return entries.map(({ name, type }) => `${type} ${name}`).join(", ");
}
