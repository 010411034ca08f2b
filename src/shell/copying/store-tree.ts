// Merges a tree into the disk, wholly or not at all: unless there is plenty of room, it is tried on a copy first.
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
import { tallyOf } from "../io/progress.ts";
import type { Session } from "../session.ts";
import { type Contents, isSameAs, watched, writeContents } from "./contents.ts";
import { doesNotFit } from "./no-space.ts";
import { scratchCopyOf, workingDirectoryOf } from "./scratch-copy.ts";
import { ZEROS } from "./spool.ts";
import { fits } from "./store-file.ts";

/** The most sectors that one of data can take with its share of the index, and that adding one name can take. */
const WORST_SCATTERING = 1.25;
const WORST_NAME = 12;
/** Two machines may place the same files differently, and so differ by a few sectors of index. */
const MARGIN = 256;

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

  const files = changes.flatMap(({ contents }) => contents ?? []);
  const size = files.reduce((sum, file) => sum + file.size, 0);
  const room = roomFor(session, changes, () => tallyOf(output, `trying ${source}`, size));
  const copy = room === "just enough" ? scratchCopyOf(session, "whole") : undefined;
  if (
    room === "too little" ||
    (copy &&
      !fits(() =>
        visit(
          copy,
          changes,
          writing((contents) => contents),
        ),
      ))
  ) {
    throw refusal(scratchCopyOf(session), source, changes).about(root);
  }
  const advance = tallyOf(output, `writing ${root}`, size);
  const writeAll = (): void =>
    visit(
      kernel,
      changes,
      writing((contents) => watched(contents, advance)),
    );
  if (!copy) {
    writeAll();
    return;
  }
  if (fits(writeAll)) return;

  // The copy had a little more room: this machine placed its sectors otherwise, or holds a replaced file open.
  const directory = session.read(workingDirectoryOf);
  if (session.handles.size > 0) output.error(`${root}: every handle has been closed, to make room`);
  copy.halt();
  session.rewrite(() => copy);
  session.read((fileSystem) => fileSystem.chdir(directory));
}

/** By counting, if that settles it; or else by writing zeros to a trial copy, which needs no memory for them. */
function roomFor(
  session: Session,
  changes: readonly Node[],
  startTally: () => (bytes: number) => void,
): "too little" | "just enough" | "plenty" {
  const { totalSectors, freeSectors } = session.read((fileSystem) => fileSystem.usage());
  const sectors = changes.reduce((sum, { contents }) => sum + (contents?.sectors ?? 1), 0);
  if (sectors > totalSectors || changes.some(({ contents }) => contents && !contents.source)) return "too little";
  if (sectors * WORST_SCATTERING + changes.length * WORST_NAME + MARGIN <= freeSectors) return "plenty";

  const trial = scratchCopyOf(session);
  const advance = startTally();
  const asZeros = (contents: Contents): Contents => watched({ ...contents, source: ZEROS }, advance);
  if (!fits(() => visit(trial, changes, writing(asZeros)))) return "too little";
  const isPlenty = session.handles.size === 0 && trial.run(trial.fileSystem.usage()).freeSectors >= MARGIN;
  return isPlenty ? "plenty" : "just enough";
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

/** `standIn` gives what is written for a file. */
function writing(standIn: (contents: Contents) => Contents): (fileSystem: FileSystem, node: Node) => Op {
  return (fileSystem, { name, contents, old }) =>
    contents ? write(fileSystem, name, old, contents, standIn(contents)) : fileSystem.mkdir(name);
}

function* write(
  fileSystem: FileSystem,
  name: string,
  old: FileStatus | undefined,
  contents: Contents,
  written: Contents,
): Op {
  try {
    yield* writeContents(fileSystem, name, written);
  } catch (error) {
    if (!old || !hasCode(error, "ENOSPC")) throw error;
    // There is no room for both. A file that was to gain holes gives up its zeros even so.
    const mayBeUpToDate = contents.size === old.size && contents.sectors > sectorsFor(old.size);
    if (mayBeUpToDate && (yield* isSameAs(fileSystem, name, contents))) return;
    yield* fileSystem.remove(name);
    yield* writeContents(fileSystem, name, written);
  }
}

function refusal(copy: Kernel, source: string, changes: readonly Node[]): FsError {
  const replacing = changes.filter(({ old }) => old);
  visit(copy, replacing, (fileSystem, { name }) => fileSystem.remove(name));
  const total = (field: "size" | "sectors", ofDirectory: number): number =>
    changes.reduce((sum, { contents }) => sum + (contents?.[field] ?? ofDirectory), 0);
  const files = changes.flatMap(({ contents }) => contents ?? []);
  const { freeSectors } = copy.run(copy.fileSystem.usage());
  const remark = `that includes the space of the ${counted(replacing.length, "file")} it would replace`;
  const what = `${source} (${counted(total("size", 0), "byte")})`;
  return doesNotFit(what, total("sectors", 1), files, freeSectors, replacing.length > 0 ? [remark] : []);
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
