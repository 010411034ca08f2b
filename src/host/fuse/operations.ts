// What each request of Linux's means, in calls of the file system. Only one runs at a time.
//
// Linux has checked the caller's permissions before it asks. The file system knows no users, so the two rules that
// Linux leaves to it are kept here: what a set-gid directory passes on, and what a write does to the set-id bits.

import type { NewAttributes } from "../../fs/attributes.ts";
import type { FileSystem } from "../../fs/file-system.ts";
import type { FileType } from "../../fs/layout.ts";
import type { OpenFile } from "../../fs/open-file.ts";
import { hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { AttributeStore } from "./attribute-store.ts";
import type { Node, NodeTable } from "./nodes.ts";
import { type Changes, type ListedEntry, type Owner, Refusal, type Status } from "./protocol.ts";

const [SET_UID, SET_GID, GROUP_EXECUTE] = [0o4000, 0o2000, 0o010];

export interface Entry {
  readonly node: Node;
  readonly status: Status;
}

export interface NewNode extends Owner {
  readonly type: FileType;
  readonly mode: number;
  readonly rdev?: number;
  /** Of a symbolic link. */
  readonly target?: string;
}

export class Operations {
  /** How many nodes have a keeper. Their sectors may be about to come free. */
  keptCount = 0;
  private readonly handles = new Map<number, { readonly node: Node; readonly file: OpenFile }>();
  /** What each reader of a directory was last shown. */
  private readonly listings = new Map<number, readonly ListedEntry[]>();
  private nextHandle = 1;

  constructor(
    private readonly fileSystem: FileSystem,
    private readonly nodes: NodeTable,
    private readonly attributes: AttributeStore,
  ) {}

  /** A mapping keeps its file open. */
  get mappedNodes(): Node[] {
    return [...new Set([...this.handles.values()].map(({ node }) => node))].filter((node) => node.wasMapped);
  }

  *lookUp(parent: Node, name: string, made?: NewAttributes): Op<Entry> {
    const status = yield* this.fileSystem.lstat(parent.pathOf(name));
    const node = this.nodes.found(parent, name, status);
    if (made) this.attributes.made(node, made);
    return { node, status: this.attributes.complete(node, status) };
  }

  *status(node: Node): Op<Status> {
    return this.attributes.complete(node, yield* node.anyOpenFile?.stat() ?? this.fileSystem.lstat(node.path));
  }

  /** The set-id bits go before the contents change, so that no crash leaves them on new contents. */
  *change(node: Node, { size, ...others }: Changes): Op<Status> {
    if (size === undefined) yield* this.attributes.change(node, others);
    else {
      // Linux adds the present time to some truncations, and they set that anyway.
      const { mtimeNs: _, ...rest } = others;
      if (Object.keys(rest).length > 0) yield* this.attributes.change(node, rest);
      yield* this.truncate(node, size);
    }
    return yield* this.status(node);
  }

  *make(parent: Node, name: string, { type, target = "", ...given }: NewNode): Op<Entry> {
    const { fileSystem } = this;
    const path = parent.pathOf(name);
    const { mode, gid } = yield* this.status(parent);
    const attributes =
      mode & SET_GID ? { ...given, gid, mode: given.mode | (type === "directory" ? SET_GID : 0) } : given;
    if (type === "file") yield* fileSystem.create(path, 0, attributes);
    else if (type === "directory") yield* fileSystem.mkdir(path, attributes);
    else if (type === "symlink") yield* fileSystem.symlink(target, path, attributes);
    else yield* fileSystem.mknod(path, type, attributes);
    this.attributes.touched(parent, "contents");
    return yield* this.lookUp(parent, name, attributes);
  }

  *link(node: Node, parent: Node, name: string): Op<Entry> {
    const path = node.hasPath ? node.path : yield* this.searchFor(node.sector);
    yield* this.fileSystem.link(path, parent.pathOf(name));
    return yield* this.lookUp(parent, name);
  }

  readLink(node: Node): Op<string> {
    return node.keeper?.readlink() ?? this.fileSystem.readlink(node.path);
  }

  *remove(parent: Node, name: string, isDirectory: boolean): Op {
    const path = parent.pathOf(name);
    yield* this.unnaming(parent, name, isDirectory ? this.fileSystem.rmdir(path) : this.fileSystem.remove(path));
    this.nodes.removed(parent, name);
  }

  *rename(from: Node, oldName: string, to: Node, newName: string): Op {
    const rename = this.fileSystem.rename(from.pathOf(oldName), to.pathOf(newName));
    const moved = from.children.get(oldName);
    if (moved && moved === to.children.get(newName)) return yield* rename;
    yield* this.unnaming(to, newName, rename);
    this.attributes.touched(from, "contents");
    if (moved) this.attributes.touched(moved, "name");
    this.nodes.renamed(from, oldName, to, newName);
  }

  /** Closes the node's keeper, which frees a file that has no name. */
  *letGo(node: Node): Op {
    const { keeper } = node;
    if (!keeper) return;
    node.keeper = undefined;
    this.keptCount--;
    yield* keeper.close();
  }

  /** Each program gets a handle of its own, for its own read-ahead, unless there is no name to open. */
  *open(node: Node): Op<number> {
    const file = (node.hasPath ? undefined : node.keeper) ?? (yield* this.fileSystem.open(node.path));
    if (file !== node.keeper) node.openFiles = [...node.openFiles, file];
    this.handles.set(this.nextHandle, { node, file });
    return this.nextHandle++;
  }

  read(handle: number, position: number, count: number): Op<Uint8Array> {
    return this.fileOf(handle).readAt(count, position);
  }

  /** For O_APPEND, Linux gives the file's length as the position, and keeps other writers out meanwhile. */
  *write(node: Node, handle: number, position: number, data: Uint8Array): Op<number> {
    const count = yield* this.fileOf(handle).writeAt(data, position);
    this.attributes.touched(node, "contents");
    return count;
  }

  /** Returns whether it had any. Set-gid without the group's execute bit grants nothing, and stays. */
  *dropSetIdBits(node: Node): Op<boolean> {
    const { mode } = yield* this.status(node);
    const dropped = mode & (SET_UID | (mode & GROUP_EXECUTE ? SET_GID : 0));
    if (dropped) yield* this.attributes.change(node, { mode: mode & ~dropped });
    return dropped !== 0;
  }

  *close(handle: number): Op {
    const file = this.fileOf(handle);
    const isOwn = this.handles.get(handle)?.node.dropOpenFile(file);
    this.handles.delete(handle);
    if (isOwn) yield* file.close();
  }

  openDirectory(): number {
    return this.nextHandle++;
  }

  /** The directory is read at the start of a pass, so no later change can make that pass skip or repeat a name. */
  *listing(node: Node, handle: number, start: number): Op<readonly ListedEntry[]> {
    const earlier = this.listings.get(handle);
    if (earlier && start > 0) return earlier;
    if (!node.hasPath) return [];
    const listing: ListedEntry[] = [
      { name: ".", type: "directory", sector: node.sector },
      { name: "..", type: "directory", sector: (node.places[0]?.parent ?? node).sector },
      ...(yield* this.fileSystem.listWithSectors(node.path)),
    ];
    this.listings.set(handle, listing);
    return listing;
  }

  closeDirectory(handle: number): void {
    this.listings.delete(handle);
  }

  /** Makes a call that takes a name away. Whatever had that name stays usable until Linux forgets it. */
  private *unnaming(parent: Node, name: string, call: Op): Op {
    const node = parent.children.get(name);
    const needsKeeper = node !== undefined && node.lookups > 0 && node.places.length === 1 && !node.keeper;
    if (needsKeeper) yield* this.keep(node);
    try {
      yield* call;
    } catch (error) {
      if (needsKeeper) yield* this.letGo(node);
      throw error;
    }
    this.attributes.touched(parent, "contents");
    if (node) this.attributes.touched(node, "name");
  }

  private *keep(node: Node): Op {
    try {
      node.keeper = yield* this.fileSystem.openNode(node.path);
      this.keptCount++;
    } catch (error) {
      // Whether damage stands in the way of the removal is for that call to say.
      if (!hasCode(error, "EIO")) throw error;
    }
  }

  /** For `linkat` on a descriptor whose own name is gone, while another that Linux has never seen remains. */
  private *searchFor(wanted: number): Op<string> {
    const directories = [""];
    for (const directory of directories) {
      for (const { name, type, sector } of yield* this.fileSystem.listWithSectors(`${directory}/`)) {
        if (sector === wanted) return `${directory}/${name}`;
        if (type === "directory") directories.push(`${directory}/${name}`);
      }
    }
    throw new Refusal("ENOENT");
  }

  private *truncate(node: Node, size: number): Op {
    const open = node.anyOpenFile;
    const file = open ?? (yield* this.fileSystem.open(node.path));
    try {
      yield* file.truncate(size);
      this.attributes.touched(node, "contents");
    } finally {
      if (!open) yield* file.close();
    }
  }

  private fileOf(handle: number): OpenFile {
    const file = this.handles.get(handle)?.file;
    if (!file) throw new Refusal("EBADF");
    return file;
  }
}
