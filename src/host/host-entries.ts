// What `get` makes on the host besides plain files: links, pipes, modes, owners and times.

import { dlopen } from "bun:ffi";
import * as fs from "node:fs";
import { dirname } from "node:path";
import type { FileStatus } from "../fs/file-system.ts";
import { hostError, onHostFile } from "./host-error.ts";
import { ifHostAllows, syncPath, withDescriptor } from "./host-writes.ts";
import { LIBC } from "./libc.ts";
import { draftPathIn } from "./output-file.ts";

const SET_ID_BITS = 0o6000;
const BILLION = 1_000_000_000n;
/** Syncing more files than this one by one takes longer than syncing their whole file system. */
const FEW_FILES = 64;

/** `make` makes something under another name, which then takes the place of whatever has this one. */
export function replaceName(path: string, make: (draft: string) => void): void {
  const draft = draftPathIn(dirname(path));
  onHostFile(path, () => {
    try {
      make(draft);
      fs.renameSync(draft, path);
    } finally {
      fs.rmSync(draft, { force: true });
    }
  });
}

export function makeFifo(path: string, mode: number): void {
  const libc = dlopen(LIBC, { mkfifo: { args: ["ptr", "u32"], returns: "i32" } });
  const result = libc.symbols.mkfifo(Buffer.from(`${path}\0`), mode);
  libc.close();
  if (result === 0) return;
  // The call's errno is out of reach, but a cause such as a full disk stops a plain file too, and is then named.
  fs.writeFileSync(path, "", { flag: "wx" });
  throw hostError("EPERM", "the host will not make a named pipe here");
}

/** Gives what has just been made the mode, without set-id bits, and the times; and for root, the owner too. */
export function keepOnHost(
  path: string,
  { type, mode, uid = -1, gid = -1, atimeNs = 0n, mtimeNs = 0n }: FileStatus,
): void {
  if (mode === undefined) return;
  if (process.getuid?.() === 0) ifHostAllows(() => fs.lchownSync(path, uid, gid));
  ifHostAllows(() => setTimes(path, atimeNs, mtimeNs));
  if (type !== "symlink") ifHostAllows(() => fs.chmodSync(path, mode & ~SET_ID_BITS));
}

/** A number of seconds, which is all that node:fs takes, is too coarse for nanoseconds. */
function setTimes(path: string, atimeNs: bigint, mtimeNs: bigint): void {
  if (process.platform === "linux") {
    const [AT_FDCWD, AT_SYMLINK_NOFOLLOW] = [-100, 0x100];
    const times = BigInt64Array.from([atimeNs, mtimeNs].flatMap(secondsAndRest));
    utimensat ??= dlopen(LIBC, { utimensat: { args: ["i32", "ptr", "ptr", "i32"], returns: "i32" } }).symbols.utimensat;
    if (utimensat(AT_FDCWD, Buffer.from(`${path}\0`), times, AT_SYMLINK_NOFOLLOW) === 0) return;
  }
  fs.lutimesSync(path, new Date(Number(atimeNs / 1_000_000n)), new Date(Number(mtimeNs / 1_000_000n)));
}

let utimensat: ((folder: number, path: Buffer, times: BigInt64Array, flags: number) => number) | undefined;

function secondsAndRest(nanoseconds: bigint): bigint[] {
  const rest = ((nanoseconds % BILLION) + BILLION) % BILLION;
  return [(nanoseconds - rest) / BILLION, rest];
}

/** Makes these files and folders durable, which lie in `root`. */
export function syncTree(root: string, paths: readonly string[]): void {
  let isSynced = false;
  if (process.platform === "linux" && paths.length > FEW_FILES) {
    const libc = dlopen(LIBC, { syncfs: { args: ["i32"], returns: "i32" } });
    ifHostAllows(() => {
      isSynced = withDescriptor(root, "r", libc.symbols.syncfs) === 0;
    });
    libc.close();
  }
  if (!isSynced) for (const path of paths) syncPath(path);
}
