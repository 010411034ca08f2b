// A tree that is to be copied to the disk, and how each of its entries is written.

import type { AttributeChange, NewAttributes } from "../../fs/attributes.ts";
import type { FileStatus, FileSystem } from "../../fs/file-system.ts";
import type { FileType } from "../../fs/layout.ts";
import { sectorsFor } from "../../hal/disk-timing.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { blaming, inOwnThread, pathIn } from "../disk/disk-paths.ts";
import { type Contents, isSameAs, writeContents } from "./contents.ts";

/** What a copy takes from its original. A disk of version 1 has room for none of it. */
export interface Kept extends NewAttributes {
  /** Set for an archive copy, which takes all the rest even where it replaces a file. */
  readonly times?: Pick<AttributeChange, "atimeNs" | "mtimeNs">;
}

export interface TreeEntry {
  /** The top entry, which comes first, has its whole path on the disk. */
  readonly name: string;
  /** -1 for the top. Each entry comes after its parent, and before its parent's next sibling. */
  readonly depth: number;
  readonly type: FileType;
  readonly kept: Kept;
  /** A file's. */
  readonly contents?: Contents;
  /** A symbolic link's. */
  readonly target?: string;
  /** For a hard link: the position of the earlier entry that it is another name of. */
  readonly sameAs?: number;
}

export interface Node extends TreeEntry {
  readonly parent: Node | undefined;
  readonly original: Node | undefined;
  /** What the disk has under this name. */
  old?: FileStatus | undefined;
}

/** A plain copy takes only the permissions, as cp's does. */
export function keptOf(
  { mode, uid, gid, rdev, atimeNs, mtimeNs }: Omit<FileStatus, "type" | "size" | "sector">,
  isArchive: boolean,
): Kept {
  if (mode === undefined) return {};
  return isArchive ? { mode, uid, gid, rdev, times: { atimeNs, mtimeNs } } : { mode: mode & 0o777, rdev };
}

/** A plain copy over a file has that file's permissions and owner. */
export function attributesOfCopy({ times, ...kept }: Kept, old: FileStatus | undefined): NewAttributes {
  if (times || old?.type !== "file" || old.mode === undefined) return kept;
  return { mode: old.mode & 0o777, uid: old.uid, gid: old.gid };
}

export function nodesOf(entries: readonly TreeEntry[]): Node[] {
  const nodes: Node[] = [];
  /** The latest node at each depth, from the top down. */
  const latest: Node[] = [];
  for (const entry of entries) {
    const node = { ...entry, parent: latest[entry.depth], original: nodes[entry.sameAs ?? -1] };
    latest[entry.depth + 1] = node;
    nodes.push(node);
  }
  return nodes;
}

/** `standIn` gives what is written for a file. */
export function writeNodes(kernel: Kernel, nodes: readonly Node[], standIn: (contents: Contents) => Contents): void {
  visit(kernel, nodes, function* (fileSystem: FileSystem, node: Node): Op {
    const { name, type, kept, contents, original } = node;
    yield* contents ? writeFile(fileSystem, node, contents, standIn(contents)) : makeEntry(fileSystem, node);
    // The header is still new. After the next commit, changing it would take a slot of the log.
    if (type !== "directory" && !original) yield* keepAttributes(fileSystem, name, kept);
  });
}

function* makeEntry(fileSystem: FileSystem, node: Node): Op {
  const { name, type, kept, old, original } = node;
  const attributes = attributesOfCopy(kept, old);
  if (old) yield* fileSystem.remove(name);
  if (original) yield* fileSystem.link(pathFrom(node, original), name);
  else if (type === "directory") yield* fileSystem.mkdir(name, attributes);
  else if (type === "symlink") yield* fileSystem.symlink(node.target ?? "", name, attributes);
  else if (type !== "file") yield* fileSystem.mknod(name, type, attributes);
}

function* writeFile(fileSystem: FileSystem, { name, kept, old }: Node, contents: Contents, written: Contents): Op {
  const attributes = attributesOfCopy(kept, old);
  try {
    yield* writeContents(fileSystem, name, written, attributes);
  } catch (error) {
    if (!old || !hasCode(error, "ENOSPC")) throw error;
    // There is no room for both. A file that was to gain holes gives up its zeros even so.
    const mayBeUpToDate = old.type === "file" && contents.size === old.size && contents.sectors > sectorsFor(old.size);
    if (mayBeUpToDate && (yield* isSameAs(fileSystem, name, contents))) return;
    yield* fileSystem.remove(name);
    yield* writeContents(fileSystem, name, written, attributes);
  }
}

/** The last step of an archive copy of one entry. */
export function* keepAttributes(fileSystem: FileSystem, path: string, { mode, uid, gid, times }: Kept): Op {
  if (times) yield* fileSystem.setAttributes(path, { mode, uid, gid, ...times }, false);
}

/** Runs `step` on each node from inside its parent, since whole paths would take time quadratic in the depth. */
export function visit(kernel: Kernel, nodes: Iterable<Node>, step: (fileSystem: FileSystem, node: Node) => Op): void {
  const { fileSystem } = kernel;
  let here: Node | undefined;
  function* moveTo(directory: Node | undefined): Op {
    const down: Node[] = [];
    for (let target = directory; target !== here; ) {
      if (target && (!here || target.depth >= here.depth)) {
        down.push(target);
        target = target.parent;
      } else {
        yield* fileSystem.chdir("..");
        here = here?.parent;
      }
    }
    for (const { name } of down.reverse()) yield* fileSystem.chdir(name);
    here = directory;
  }
  function* visitAll(): Op {
    for (const node of nodes) {
      yield* moveTo(node.parent);
      yield* blaming(() => namesDownTo(node).reduce(pathIn), step(fileSystem, node));
    }
  }
  kernel.run(inOwnThread(kernel, "copy", visitAll()));
}

/** A path to `to` from the parent of `from`, by way of the top directory. */
function pathFrom(from: Node, to: Node): string {
  return "../".repeat(from.depth) + namesDownTo(to).slice(1).join("/");
}

function namesDownTo(node: Node): string[] {
  const names: string[] = [];
  for (let at: Node | undefined = node; at; at = at.parent) names.push(at.name);
  return names.reverse();
}
