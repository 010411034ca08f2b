// FileSystem and OpenFile, with their arguments checked. A slip is EINVAL, like any other call that cannot be made.

import type { NewAttributes } from "../../fs/attributes.ts";
import type { FileStatus, FileSystem, SpecialType } from "../../fs/file-system.ts";
import type { ByteSource } from "../../fs/files/filling.ts";
import type { OpenFile } from "../../fs/open-file.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Kernel } from "../kernel.ts";
import type { BlockingCall } from "./blocking-call.ts";
import { facadeOf } from "./facade.ts";
import {
  asSwitch,
  BOOLEAN,
  BYTES,
  COUNT,
  faultInArguments,
  faultInOptions,
  isCount,
  optional,
  type Parameters,
  rule,
  STRING,
} from "./rules.ts";
import { ID_OR_KEEP, MODE, newAttributesIn, SPECIAL_TYPE, TIME } from "./unix-calls.ts";

type Call<Given extends unknown[], T> = (...given: Given) => Op<T>;
type Position = number | "current";

const SIZE = rule(COUNT.expected, (value) => isCount(value ?? 0));
const POSITION = rule(COUNT.expected, (value) => isCount(value) || value === "current");

class Checker {
  constructor(
    private readonly kernel: Kernel,
    private readonly blockingCall: BlockingCall,
    /** Of the open file, if these are its calls. */
    readonly path?: string,
  ) {}

  call<Given extends unknown[], T>(name: string, parameters: Parameters, run: Call<Given, T>): Call<Given, T> {
    return (...given) =>
      this.blockingCall(name, () => {
        for (const [at, value] of given.entries()) if (value instanceof String) given[at] = String(value);
        refuseFor(faultInArguments(name, parameters, given), this.path ?? given[0]);
        return run(...given);
      });
  }

  /** The disk would refuse it too, but only when the cache came to write it. */
  change<Given extends unknown[], T>(name: string, parameters: Parameters, run: Call<Given, T>): Call<Given, T> {
    return this.call(name, parameters, (...given: Given) => {
      const { conflict } = this.kernel.machine.disk.claim;
      if (conflict) throw conflict;
      return run(...given);
    });
  }
}

function refuseFor(fault: string | undefined, path: unknown): void {
  if (fault === undefined) return;
  const error = new FsError("EINVAL", fault);
  throw typeof path === "string" ? error.about(path) : error;
}

export function checkedFileSystem(kernel: Kernel, blockingCall: BlockingCall): FileSystem {
  const real = kernel.fileSystem;
  const check = new Checker(kernel, blockingCall);
  const path = STRING;
  function* opened(opening: Op<OpenFile>, name?: string): Op<OpenFile> {
    return checkedFile(yield* opening, new Checker(kernel, blockingCall, name));
  }
  /** A disk of version 1 ignores them, whatever they are. */
  function attributesIn(call: string, name: string, rest: readonly unknown[]): NewAttributes {
    const attributes = kernel.volume.layout.unix ? newAttributesIn(rest) : {};
    if (typeof attributes === "string") throw new FsError("EINVAL", `${call}: ${attributes}`).about(name);
    return attributes;
  }
  function writeFile(name: string, contents: Uint8Array | ByteSource, ...rest: unknown[]): Op {
    const options = Object(rest[0]);
    const exclusive = options.exclusive === undefined ? undefined : asSwitch(options.exclusive);
    const fault = faultInOptions({ exclusive: BOOLEAN }, { ...options, exclusive }, "refused if misspelt");
    refuseFor(fault && `writeFile: ${fault}`, name);
    return real.writeFile(name, contents, { exclusive: exclusive === true, ...attributesIn("writeFile", name, rest) });
  }
  const checkedWriteFile = check.change("writeFile", { path, data: BYTES }, writeFile);
  const owner = { path, uid: ID_OR_KEEP, gid: ID_OR_KEEP };
  const times = { path, "access time": TIME, "modification time": TIME };
  return facadeOf(real, {
    create: check.change("create", { path, size: SIZE }, (name: string, size?: number, ...rest: unknown[]) =>
      real.create(name, size ?? 0, attributesIn("create", name, rest)),
    ),
    // With the data left out, the first release made an empty file. Data that is given as undefined is a slip.
    writeFile: (...given) =>
      given.length > 1 ? checkedWriteFile(...given) : checkedWriteFile(given[0], new Uint8Array(0)),
    mkdir: check.change("mkdir", { path }, (name: string, ...rest: unknown[]) =>
      real.mkdir(name, attributesIn("mkdir", name, rest)),
    ),
    symlink: check.change("symlink", { target: path, path }, (target: string, name: string, ...rest: unknown[]) =>
      real.symlink(target, name, attributesIn("symlink", name, rest)),
    ),
    mknod: check.change("mknod", { path, type: SPECIAL_TYPE }, (name: string, type: SpecialType, ...rest: unknown[]) =>
      real.mknod(name, type, attributesIn("mknod", name, rest)),
    ),
    link: check.change("link", { "existing path": path, "new path": path }, real.link.bind(real)),
    chmod: check.change("chmod", { path, mode: MODE }, real.chmod.bind(real)),
    chown: check.change("chown", owner, real.chown.bind(real)),
    lchown: check.change("lchown", owner, real.lchown.bind(real)),
    utimes: check.change("utimes", times, real.utimes.bind(real)),
    lutimes: check.change("lutimes", times, real.lutimes.bind(real)),
    readlink: check.call("readlink", { path }, real.readlink.bind(real)),
    lstat: check.call("lstat", { path }, (name: string) => fitForJson(real.lstat(name))),
    remove: check.change("remove", { path }, real.remove.bind(real)),
    rmdir: check.change("rmdir", { path }, real.rmdir.bind(real)),
    rename: check.change("rename", { "old path": path, "new path": path }, real.rename.bind(real)),
    openTemporary: check.change("openTemporary", {}, () => opened(real.openTemporary())),
    open: check.call("open", { path }, (name: string) => opened(real.open(name), name)),
    readFile: check.call("readFile", { path }, real.readFile.bind(real)),
    chdir: check.call("chdir", { path }, real.chdir.bind(real)),
    cwd: check.call("cwd", {}, real.cwd.bind(real)),
    list: check.call("list", { path: optional(path) }, real.list.bind(real)),
    stat: check.call("stat", { path }, (name: string) => fitForJson(real.stat(name))),
    usage: check.call("usage", {}, real.usage.bind(real)),
    sync: check.call("sync", {}, real.sync.bind(real)),
  });
}

/** `JSON.stringify` throws at a bigint, so a status that has times gives them to it as strings. */
function* fitForJson(fetching: Op<FileStatus>): Op<FileStatus> {
  const status = yield* fetching;
  const toJSON = (): object =>
    Object.fromEntries(
      Object.entries(status).map(([name, value]) => [name, typeof value === "bigint" ? String(value) : value]),
    );
  return status.mtimeNs === undefined ? status : Object.defineProperty(status, "toJSON", { value: toJSON });
}

function checkedFile(real: OpenFile, check: Checker): OpenFile {
  /** The handle's own, as far as one thread can tell. */
  let position = 0;

  /** A number after the argument is ignored, which is harmless only if it says what would happen anyway. */
  function checkRest(call: string, count: number, rest: readonly unknown[]): void {
    const [extra] = rest;
    if (rest.length !== 1 || typeof extra !== "number" || extra === count || extra === position) return;
    refuseFor(`${call} takes no position, but was also given ${extra}; use ${call}At`, check.path);
  }
  function* read(count: number, ...rest: unknown[]): Op<Uint8Array> {
    checkRest("read", count, rest);
    const bytes = yield* real.read(count);
    position += bytes.length;
    return bytes;
  }
  function* write(data: Uint8Array, ...rest: unknown[]): Op<number> {
    checkRest("write", data.length, rest);
    const written = yield* real.write(data);
    position += written;
    return written;
  }
  function* seek(to: number): Op {
    yield* real.seek(to);
    position = to;
  }

  return facadeOf(real, {
    read: check.call("read", { count: COUNT }, read),
    readAt: check.call("readAt", { count: COUNT, position: POSITION }, (count: number, at: Position) =>
      at === "current" ? read(count) : real.readAt(count, at),
    ),
    write: check.change("write", { data: BYTES }, write),
    writeAt: check.change("writeAt", { data: BYTES, position: POSITION }, (data: Uint8Array, at: Position) =>
      at === "current" ? write(data) : real.writeAt(data, at),
    ),
    truncate: check.change("truncate", { length: COUNT }, real.truncate.bind(real)),
    seek: check.call("seek", { position: COUNT }, seek),
    length: check.call("length", {}, real.length.bind(real)),
    close: check.call("close", {}, real.close.bind(real)),
  });
}
