// Finds a submission's files by trying every path that it has made. A walk with `list` would make every test fail for
// a mistake in that one call.

import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { describeBytes } from "../model/contents.ts";
import type { TestedFileSystem } from "../model/recorded-calls.ts";
import { Wrong } from "./outcome.ts";

const BYTES_PER_READ = 4096;
/** No test makes a longer file. */
const MOST_READS = 64;

export class KnownPaths {
  /** The bytes of each file that `readTree` last found, by absolute path. */
  readonly lastRead = new Map<string, Uint8Array>();
  /** By absolute path. No test uses one path for both kinds. */
  private readonly kinds = new Map<string, "create" | "mkdir">();
  /** Tests call chdir only while one thread runs. */
  private workingDirectory = "";

  booted(): void {
    this.workingDirectory = "";
  }

  succeeded(call: string, path: string): void {
    if (call === "chdir") this.workingDirectory = absolute(path, this.workingDirectory);
    if (call === "create" || call === "mkdir") this.kinds.set(absolute(path, this.workingDirectory), call);
  }

  /** In the form of `Model.tree`. */
  *readTree(fileSystem: TestedFileSystem, canList: boolean): Op<string[]> {
    const lines: string[] = [];
    this.lastRead.clear();
    for (const path of [...this.kinds.keys()].sort(asWalked)) {
      const parent = path.slice(0, path.lastIndexOf("/") + 1);
      if (parent !== "/" && !lines.includes(parent)) continue;
      // Before part 5 a file system knows nothing of slashes.
      const relative = path.slice(1);
      if (this.kinds.get(path) === "mkdir") {
        if (yield* isDirectoryThere(fileSystem, relative, canList)) lines.push(`${path}/`);
        continue;
      }
      const bytes = yield* unless("ENOENT", readWhole(fileSystem, relative));
      if (!bytes) continue;
      this.lastRead.set(path, bytes);
      lines.push(`${path} ${describeBytes(bytes)}`);
    }
    return lines;
  }
}

export function absolute(path: string, workingDirectory: string = ""): string {
  const names: string[] = [];
  for (const name of `${path.startsWith("/") ? "" : workingDirectory}/${path}`.split("/")) {
    if (name === "..") names.pop();
    else if (name !== "" && name !== ".") names.push(`/${name}`);
  }
  return names.join("");
}

export function* readWhole(fileSystem: TestedFileSystem, path: string): Op<Uint8Array> {
  const file = yield* fileSystem.open(path);
  let bytes = new Uint8Array(0);
  for (let reads = 0; bytes.length === reads * BYTES_PER_READ; reads++) {
    if (reads === MOST_READS) throw new Wrong(`"${path}" reads as longer than the disk.`);
    const piece = yield* file.read(BYTES_PER_READ);
    const longer = new Uint8Array(bytes.length + piece.length);
    longer.set(bytes);
    longer.set(piece, bytes.length);
    bytes = longer;
  }
  yield* file.close();
  return bytes;
}

/** The call's value, or undefined if it is refused with one of `codes`. */
export function* unless<T>(codes: string, call: Op<T>): Op<T | undefined> {
  try {
    return yield* call;
  } catch (error) {
    if (error instanceof FsError && codes.split(" ").includes(error.code)) return undefined;
    throw error;
  }
}

/** Whether a call that returns nothing was made, and not refused with one of `codes`. */
export function* succeeds(codes: string, call: Op<unknown>): Op<boolean> {
  function* made(): Op<boolean> {
    yield* call;
    return true;
  }
  return (yield* unless(codes, made())) ?? false;
}

function* isDirectoryThere(fileSystem: TestedFileSystem, path: string, canList: boolean): Op<boolean> {
  if (canList) return yield* succeeds("ENOENT", fileSystem.list(path));
  return !(yield* succeeds("EEXIST", fileSystem.mkdir(path)));
}

function asWalked(a: string, b: string): number {
  return a.replaceAll("/", "\0") < b.replaceAll("/", "\0") ? -1 : 1;
}
