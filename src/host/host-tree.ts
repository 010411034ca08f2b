// A tree of the user's own files, as `put` finds it.

import { type BigIntStats, lstatSync, readlinkSync, statSync } from "node:fs";
import type { Attributes } from "../fs/attributes.ts";
import type { FileType } from "../fs/layout.ts";
import { Failure } from "../shell/errors.ts";
import { decodeExactly } from "../shell/syntax/exact-text.ts";
import { onHostFile } from "./host-error.ts";
import { namesIn } from "./host-files.ts";
import { hostPathIn } from "./host-paths.ts";

export interface HostEntry {
  readonly hostPath: string;
  readonly name: string;
  /** -1 for the top. */
  readonly depth: number;
  readonly type: FileType;
  /** The same for every name of one file. */
  readonly identity: string;
  readonly attributes: Attributes;
  /** A symbolic link's. */
  readonly target?: string;
}

/** The top and all that it holds, parents first. Unless `isExact`, links are followed, and special files refused. */
export function listHostTree(root: string, isExact: boolean): HostEntry[] {
  const entries: HostEntry[] = [];
  const ancestors = new Set<string>();
  function add(hostPath: string, name: string, depth: number): void {
    if (!name.isWellFormed()) throw new Failure(`${hostPath}: the name is not UTF-8; rename it`);
    const status = isExact ? ownStatusOf(hostPath) : followedStatusOf(hostPath);
    const [type, identity] = [typeOf(status), `${status.dev}:${status.ino}`];
    if (!isExact && type !== "file" && type !== "directory") {
      throw new Failure(`${hostPath}: only files and directories can be copied, unless you add -a`);
    }
    const entry = { hostPath, name, depth, type, identity, attributes: attributesOf(status) };
    entries.push(type === "symlink" ? { ...entry, target: targetOf(hostPath) } : entry);
    if (type !== "directory") return;
    if (ancestors.has(identity)) throw new Failure(`${hostPath}: a symbolic link leads back to a directory above it`);
    ancestors.add(identity);
    for (const child of namesIn(hostPath).sort()) add(hostPathIn(hostPath, child), child, depth + 1);
    ancestors.delete(identity);
  }
  add(root, "", -1);
  return entries;
}

function ownStatusOf(path: string): BigIntStats {
  return onHostFile(path, () => lstatSync(path, { bigint: true }));
}

function followedStatusOf(path: string): BigIntStats {
  try {
    return onHostFile(path, () => statSync(path, { bigint: true }));
  } catch (error) {
    if (!ownStatusOf(path).isSymbolicLink()) throw error;
    throw new Failure(`${path}: a symbolic link leads nowhere; -a copies links as they are`);
  }
}

export function attributesOf({ mode, uid, gid, nlink, rdev, atimeNs, mtimeNs, ctimeNs }: BigIntStats): Attributes {
  const ids = { uid: Number(uid), gid: Number(gid), rdev: Number(BigInt.asUintN(32, rdev)) };
  return { mode: Number(mode & 0o7777n), nlink: Number(nlink), ...ids, atimeNs, mtimeNs, ctimeNs };
}

function typeOf(status: BigIntStats): FileType {
  if (status.isFile()) return "file";
  if (status.isDirectory()) return "directory";
  if (status.isSymbolicLink()) return "symlink";
  if (status.isFIFO()) return "fifo";
  if (status.isSocket()) return "socket";
  return status.isBlockDevice() ? "block device" : "character device";
}

function targetOf(path: string): string {
  const target = decodeExactly(onHostFile(path, () => readlinkSync(path, "buffer")));
  if (!target.isWellFormed()) throw new Failure(`${path}: leads to ${target}, which is not UTF-8; change that`);
  return target;
}
