// Merges a tree into the disk, wholly or not at all: it is tried on a copy of the disk first.
//
// Files that shrink go first, then those that grow, and then the new names, so the space that is needed on the way is
// no more than at the end.

import type { FileStatus, FileSystem } from "../../fs/file-system.ts";
import { sectorsFor } from "../../hal/disk-timing.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Context } from "../command.ts";
import { blaming, inOwnThread, pathIn, statusIfAny } from "../disk/disk-paths.ts";
import { checkParent } from "../disk/tree-walk.ts";
import { counted } from "../io/output.ts";
import { type Contents, isSameAs, writeContents } from "./contents.ts";
import { doesNotFit } from "./no-space.ts";
import { scratchCopyOf, workingDirectoryOf } from "./scratch-copy.ts";
import { fits } from "./store-file.ts";

export interface TreeEntry {
  readonly name: string;
  /** 0 for the entries of the top directory. Each comes after its parent, and before its parent's next sibling. */
  readonly depth: number;
  /** Undefined for a directory. */
  readonly contents: Contents | undefined;
}

/** The top directory has its whole path for a name, and no parent. */
interface Node extends TreeEntry {
  readonly parent: Node | undefined;
  /** What the disk has under this name. */
  old?: FileStatus | undefined;
}

/** `source` is what messages call the tree. */
export function storeTree(
  { session, output }: Context,
  source: string,
  entries: readonly TreeEntry[],
  root: string,
): void {
  const nodes = nodesOf(root, entries);
  const kernel = session.mount("write");
  visit(kernel, withParentOnDisk(nodes), lookUp);
  const changes = inOrderOfWriting(nodes);

  const copy = scratchCopyOf(session);
  if (changes.some(({ contents }) => contents && !contents.pieces) || !fits(() => visit(copy, changes, write))) {
    throw refusal(scratchCopyOf(session), source, changes).about(root);
  }
  if (fits(() => visit(kernel, changes, write))) return;

  // The copy had a little more room: this machine placed its sectors otherwise, or holds a replaced file open.
  const directory = session.read(workingDirectoryOf);
  if (session.handles.size > 0) output.error(`${root}: every handle has been closed, to make room`);
  copy.halt();
  session.rewrite(() => copy);
  session.read((fileSystem) => fileSystem.chdir(directory));
}

function nodesOf(root: string, entries: readonly TreeEntry[]): Node[] {
  const top: Node = { name: root, depth: -1, contents: undefined, parent: undefined };
  /** The latest node at each depth, from the top down. */
  const latest = [top];
  const below = entries.map(({ name, depth, contents }) => {
    const node = { name, depth, contents, parent: latest[depth] };
    latest[depth + 1] = node;
    return node;
  });
  return [top, ...below];
}

/** Lazily: whether a parent is there is known only once it has been looked up. */
function* withParentOnDisk(nodes: readonly Node[]): Generator<Node> {
  for (const node of nodes) if (!node.parent || node.parent.old) yield node;
}

function inOrderOfWriting(nodes: readonly Node[]): Node[] {
  const before = ({ old }: Node): number => 1 + sectorsFor(old?.size ?? 0);
  const after = ({ contents }: Node): number => contents?.sectors ?? 1;
  const replacing = nodes.filter(({ old }) => old?.type === "file");
  // Within each group, the order that most often leaves room for the new file beside the old.
  return [
    ...replacing.filter((node) => after(node) <= before(node)).sort((a, b) => after(a) - after(b)),
    ...replacing.filter((node) => after(node) > before(node)).sort((a, b) => before(b) - before(a)),
    ...nodes.filter(({ old }) => !old),
  ];
}

function* lookUp(fileSystem: FileSystem, node: Node): Op {
  node.old = yield* statusIfAny(fileSystem, node.name);
  if (node.old?.type === "file" && !node.contents) throw new FsError("ENOTDIR");
  if (node.old?.type === "directory" && node.contents) throw new FsError("EISDIR");
  if (node.old?.type === "directory" && node.parent) yield* checkParent(fileSystem, node.name);
}

function* write(fileSystem: FileSystem, { name, contents, old }: Node): Op {
  if (!contents) return yield* fileSystem.mkdir(name);
  try {
    yield* writeContents(fileSystem, name, contents);
  } catch (error) {
    if (!old || !hasCode(error, "ENOSPC")) throw error;
    // There is no room for both. A file that was to gain holes gives up its zeros even so.
    const isUpToDate = contents.sectors > sectorsFor(old.size) && isSameAs(yield* fileSystem.readFile(name), contents);
    if (isUpToDate) return;
    yield* fileSystem.remove(name);
    yield* writeContents(fileSystem, name, contents);
  }
}

function refusal(copy: Kernel, source: string, changes: readonly Node[]): FsError {
  const replacing = changes.filter(({ old }) => old);
  visit(copy, replacing, (fileSystem, { name }) => fileSystem.remove(name));
  const total = (field: "size" | "sectors" | "zeroSectors", ofDirectory: number): number =>
    changes.reduce((sum, { contents }) => sum + (contents?.[field] ?? ofDirectory), 0);
  const needed = { sectors: total("sectors", 1), zeroSectors: total("zeroSectors", 0) };
  const { freeSectors } = copy.run(copy.fileSystem.usage());
  const remark = `that includes the space of the ${counted(replacing.length, "file")} it would replace`;
  const what = `${source} (${counted(total("size", 0), "byte")})`;
  return doesNotFit(what, needed, freeSectors, replacing.length > 0 ? [remark] : []);
}

/** Runs `step` on each node from inside its parent, since whole paths would take time quadratic in the depth. */
function visit(kernel: Kernel, nodes: Iterable<Node>, step: (fileSystem: FileSystem, node: Node) => Op): void {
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
      yield* blaming(() => pathOf(node), step(fileSystem, node));
    }
  }
  kernel.run(inOwnThread(kernel, "copy", visitAll()));
}

function pathOf(node: Node): string {
  const names: string[] = [];
  for (let at: Node | undefined = node; at; at = at.parent) names.push(at.name);
  return names.reduceRight(pathIn);
}
