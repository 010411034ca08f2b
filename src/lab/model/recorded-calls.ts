// The calls that the testers know. Each entry says how a call's arguments become a step of the model, and how its value
// becomes a result if that is more than "ok". The entries also make up the interface of a file system under test.

import type { NewAttributes } from "../../fs/attributes.ts";
import type { DirectoryEntry, FileStatus, FileSystem } from "../../fs/file-system.ts";
import type { ByteSource } from "../../fs/files/filling.ts";
import type { OpenFile } from "../../fs/open-file.ts";
import type { Op } from "../../threads/thread.ts";
import { describeAttributes } from "./attributes.ts";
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
  create: [(_, path, size = 0, given) => ({ op: "create", path, size, ...making(given) })],
  writeFile: [
    (_, path, data, how) => ({
      op: "writeFile",
      path,
      data: bytesOf(data),
      ...(how?.exclusive && { exclusive: true }),
      ...making(how),
    }),
  ],
  open: [(as, path) => ({ op: "open", path, as })],
  openTemporary: [(as) => ({ op: "openTemporary", as })],
  remove: [(_, path) => ({ op: "remove", path })],
  rename: [(_, path, to) => ({ op: "rename", path, to })],
  mkdir: [(_, path, given) => ({ op: "mkdir", path, ...making(given) })],
  rmdir: [(_, path) => ({ op: "rmdir", path })],
  chdir: [(_, path) => ({ op: "chdir", path })],
  cwd: [() => ({ op: "cwd" }), String],
  list: [(_, path = ".") => ({ op: "list", path }), describeEntries],
  stat: [(_, path) => ({ op: "stat", path }), describeStatus],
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

/** A file system under test need not have these. `chmod` and its like are made of `setAttributes`. */
export const UNIX_CALLS = {
  link: [(_, path, to) => ({ op: "link", path, to })],
  symlink: [(_, target, path, given) => ({ op: "symlink", target, path, ...making(given) })],
  mknod: [(_, path, type, given) => ({ op: "mknod", path, type, ...making(given) })],
  readlink: [(_, path) => ({ op: "readlink", path }), (target) => `-> ${target}`],
  lstat: [(_, path) => ({ op: "lstat", path }), describeStatus],
  setAttributes: [(_, path, change, followsLink) => ({ op: "setAttributes", path, change, followsLink })],
  openNode: [(as, path) => ({ op: "openNode", path, as })],
} satisfies Table<FileSystem>;

export const UNIX_FILE_CALLS = {
  stat: [(handle) => ({ op: "stat", handle }), describeStatus],
  setAttributes: [(handle, change) => ({ op: "setAttributes", handle, change })],
} satisfies Table<OpenFile>;

export type TestedFile = Pick<OpenFile, keyof typeof OPEN_FILE_CALLS> &
  Partial<Pick<OpenFile, keyof typeof UNIX_FILE_CALLS>>;

/** No call may be made of another of these through `this`, or both would be recorded. */
export type TestedFileSystem = {
  [Name in keyof typeof FILE_SYSTEM_CALLS]: ReturnType<FileSystem[Name]> extends Op<OpenFile>
    ? (...operands: Parameters<FileSystem[Name]>) => Op<TestedFile>
    : FileSystem[Name];
} & Partial<Pick<FileSystem, "usage" | keyof typeof UNIX_CALLS>>;

function describeEntries(entries: readonly DirectoryEntry[]): Result {
  return entries.map(({ name, type }) => `${type} ${name}`).join(", ");
}

function describeStatus(status: FileStatus): Result {
  return `${status.type} ${status.size}${describeAttributes(status)}`;
}

/** The attributes among a call's options, if there are any. */
function making(given: NewAttributes = {}): { attributes?: NewAttributes } {
  const entries = Object.entries(given).filter(([name, value]) => name !== "exclusive" && value !== undefined);
  return entries.length > 0 ? { attributes: Object.fromEntries(entries) } : {};
}

/** The shell's `put` gives a source that is read a piece at a time. */
function bytesOf(data: Uint8Array | ByteSource): Uint8Array {
  return "read" in data ? data.read(0, data.length) : data;
}
