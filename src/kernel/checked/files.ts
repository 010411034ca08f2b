// FileSystem and OpenFile, with their arguments checked. A slip is EINVAL, like any other call that cannot be made.

import type { FileSystem } from "../../fs/file-system.ts";
import type { OpenFile } from "../../fs/open-file.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Kernel } from "../kernel.ts";
import type { BlockingCall } from "./blocking-call.ts";
import { facadeOf } from "./facade.ts";
import {
  BOOLEAN,
  BYTES,
  COUNT,
  faultInArguments,
  faultInOptions,
  isRecord,
  OBJECT,
  optional,
  type Parameters,
  STRING,
} from "./rules.ts";

type Call<Given extends unknown[], T> = (...given: Given) => Op<T>;

class Checker {
  constructor(
    private readonly kernel: Kernel,
    private readonly blockingCall: BlockingCall,
    /** Of the open file, if these are its calls. */
    private readonly path?: string,
  ) {}

  call<Given extends unknown[], T>(name: string, parameters: Parameters, run: Call<Given, T>): Call<Given, T> {
    return (...given) =>
      this.blockingCall(name, () => {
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
  const writeFile: FileSystem["writeFile"] = (name, contents, options) => {
    const fault = isRecord(options)
      ? faultInOptions({ exclusive: BOOLEAN }, options, "refused if misspelt")
      : undefined;
    refuseFor(fault && `writeFile: ${fault}`, name);
    return real.writeFile(name, contents, options);
  };
  return facadeOf(real, {
    create: check.change("create", { path, size: optional(COUNT) }, real.create.bind(real)),
    writeFile: check.change("writeFile", { path, data: BYTES, options: optional(OBJECT) }, writeFile),
    mkdir: check.change("mkdir", { path }, real.mkdir.bind(real)),
    remove: check.change("remove", { path }, real.remove.bind(real)),
    rmdir: check.change("rmdir", { path }, real.rmdir.bind(real)),
    rename: check.change("rename", { "old path": path, "new path": path }, real.rename.bind(real)),
    openTemporary: check.change("openTemporary", {}, () => opened(real.openTemporary())),
    open: check.call("open", { path }, (name: string) => opened(real.open(name), name)),
    readFile: check.call("readFile", { path }, real.readFile.bind(real)),
    chdir: check.call("chdir", { path }, real.chdir.bind(real)),
    cwd: check.call("cwd", {}, real.cwd.bind(real)),
    list: check.call("list", { path: optional(path) }, real.list.bind(real)),
    stat: check.call("stat", { path }, real.stat.bind(real)),
    usage: check.call("usage", {}, real.usage.bind(real)),
    sync: check.call("sync", {}, real.sync.bind(real)),
  });
}

function checkedFile(real: OpenFile, check: Checker): OpenFile {
  return facadeOf(real, {
    read: check.call("read", { count: COUNT }, real.read.bind(real)),
    readAt: check.call("readAt", { count: COUNT, position: COUNT }, real.readAt.bind(real)),
    write: check.change("write", { data: BYTES }, real.write.bind(real)),
    writeAt: check.change("writeAt", { data: BYTES, position: COUNT }, real.writeAt.bind(real)),
    truncate: check.change("truncate", { length: COUNT }, real.truncate.bind(real)),
    seek: check.call("seek", { position: COUNT }, real.seek.bind(real)),
    length: check.call("length", {}, real.length.bind(real)),
    close: check.call("close", {}, real.close.bind(real)),
  });
}
