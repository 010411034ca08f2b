// Merges a tree into the disk, wholly or not at all: unless there is plenty of room, it is tried on a copy first.
//
// Files that shrink go first, then those that grow, and then the new names, so the space that is needed on the way is
// no more than at the end.

import type { FileSystem } from "../../fs/file-system.ts";
import { encodeUtf8 } from "../../hal/bytes.ts";
import { sectorsFor } from "../../hal/disk-timing.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Context } from "../command.ts";
import { entryIfAny, statusIfAny } from "../disk/disk-paths.ts";
import { checkParent } from "../disk/tree-walk.ts";
import { counted } from "../io/output.ts";
import { tallyOf } from "../io/progress.ts";
import type { Session } from "../session.ts";
import { type Contents, watched } from "./contents.ts";
import { doesNotFit } from "./no-space.ts";
import { scratchCopyOf, workingDirectoryOf } from "./scratch-copy.ts";
import { ZEROS } from "./spool.ts";
import { fits } from "./store-file.ts";
import { keepAttributes, type Node, nodesOf, type TreeEntry, visit, writeNodes } from "./tree-entries.ts";

/** The most sectors that one of data can take with its share of the index, and that adding one name can take. */
const WORST_SCATTERING = 1.25;
const WORST_NAME = 12;
/** Two machines may place the same files differently, and so differ by a few sectors of index. */
const MARGIN = 256;

/** `source` is what messages call the tree. */
export function storeTree(context: Context, source: string, entries: readonly TreeEntry[]): void {
  const nodes = nodesOf(entries);
  visit(context.session.mount("write"), withParentOnDisk(nodes), lookUp);
  writeChanges(context, source, entries[0]?.name ?? ".", inOrderOfWriting(nodes));
  // Directories get their times last, since adding a name sets them.
  const archived = nodes.filter(({ kept, type }) => kept.times && type === "directory");
  if (archived.length === 0) return;
  visit(context.session.mount("write"), archived, (fileSystem, { name, kept }) =>
    // The top may be reached through a link, and it is the directory that is meant.
    keepAttributes(fileSystem, `${name}/`, kept),
  );
}

function writeChanges({ session, output }: Context, source: string, root: string, changes: readonly Node[]): void {
  const size = sizeOf(changes);
  const room = roomFor(session, changes, tallyOf(output, `trying ${source}`, size));
  const copy = room === "just enough" ? scratchCopyOf(session, "whole") : undefined;
  function writeTo(kernel: Kernel, job: string): void {
    const advance = tallyOf(output, job, size);
    writeNodes(kernel, changes, (contents) => watched(contents, advance));
  }
  if (room === "too little" || (copy && !fits(() => writeTo(copy, `trying ${source}`)))) {
    throw refusal(scratchCopyOf(session), source, changes).about(root);
  }
  const write = (): void => writeTo(session.mount("write"), `writing ${root}`);
  if (!copy) write();
  if (!copy || fits(write)) return;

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
  advance: (bytes: number) => void,
): "too little" | "just enough" | "plenty" {
  const { totalSectors, freeSectors } = session.read((fileSystem) => fileSystem.usage());
  const sectors = sectorsOf(changes);
  if (sectors > totalSectors || changes.some(({ contents }) => contents && !contents.source)) return "too little";
  if (sectors * WORST_SCATTERING + changes.length * WORST_NAME + MARGIN <= freeSectors) return "plenty";

  const trial = scratchCopyOf(session);
  const asZeros = (contents: Contents): Contents => watched({ ...contents, source: ZEROS }, advance);
  if (!fits(() => writeNodes(trial, changes, asZeros))) return "too little";
  const isPlenty = session.handles.size === 0 && trial.run(trial.fileSystem.usage()).freeSectors >= MARGIN;
  return isPlenty ? "plenty" : "just enough";
}

/** Lazily: whether a parent is there is known only once it has been looked up. */
function* withParentOnDisk(nodes: readonly Node[]): Generator<Node> {
  for (const node of nodes) if (!node.parent || node.parent.old) yield node;
}

/** A symbolic link on the disk is a name like any other, and is never followed, unless the user named it. */
function* lookUp(fileSystem: FileSystem, node: Node): Op {
  const isDirectory = node.type === "directory";
  node.old = yield* (isDirectory && !node.parent ? statusIfAny : entryIfAny)(fileSystem, node.name);
  if (!node.old) return;
  if (isDirectory !== (node.old.type === "directory")) throw new FsError(isDirectory ? "ENOTDIR" : "EISDIR");
  if (isDirectory && node.parent) yield* checkParent(fileSystem, node.name);
}

function inOrderOfWriting(nodes: readonly Node[]): Node[] {
  const before = ({ old }: Node): number => 1 + sectorsFor(old?.size ?? 0);
  const after = (node: Node): number => sectorsOf([node]);
  const replacing = nodes.filter(({ old, original }) => old && old.type !== "directory" && !original);
  // Within each group, the order that most often leaves room for the new file beside the old.
  return [
    ...replacing.filter((node) => after(node) <= before(node)).sort((a, b) => after(a) - after(b)),
    ...replacing.filter((node) => after(node) > before(node)).sort((a, b) => before(b) - before(a)),
    ...nodes.filter(({ old, original }) => !old && !original),
    ...nodes.filter(({ original }) => original),
  ];
}

function sectorsOf(nodes: readonly Node[]): number {
  const sectors = ({ contents, target = "", original }: Node): number =>
    original ? 0 : (contents?.sectors ?? 1 + sectorsFor(encodeUtf8(target).length));
  return nodes.reduce((sum, node) => sum + sectors(node), 0);
}

function sizeOf(nodes: readonly Node[]): number {
  return nodes.reduce((sum, { contents }) => sum + (contents?.size ?? 0), 0);
}

function refusal(copy: Kernel, source: string, changes: readonly Node[]): FsError {
  const replacing = changes.filter(({ old }) => old);
  visit(copy, replacing, (fileSystem, { name }) => fileSystem.remove(name));
  const files = changes.flatMap(({ contents }) => contents ?? []);
  const { freeSectors } = copy.run(copy.fileSystem.usage());
  const remark = `that includes the space of the ${counted(replacing.length, "file")} it would replace`;
  const what = `${source} (${counted(sizeOf(changes), "byte")})`;
  return doesNotFit(what, sectorsOf(changes), files, freeSectors, replacing.length > 0 ? [remark] : []);
}
