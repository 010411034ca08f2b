// What each request of Linux's means, in calls of the file system. Only one runs at a time.

import type { FileSystem } from "../../fs/file-system.ts";
import type { FileType } from "../../fs/layout.ts";
import type { OpenFile } from "../../fs/open-file.ts";
import type { Op } from "../../threads/thread.ts";
import { type Node, type NodeTable, now } from "./nodes.ts";
import { type Attributes, type Changes, type ListedEntry, Refusal } from "./protocol.ts";

export interface Entry {
  readonly node: Node;
  readonly attributes: Attributes;
}

export class Operations {
  private readonly files = new Map<number, OpenFile>();
  /** What each reader of a directory was last shown. */
  private readonly listings = new Map<number, readonly ListedEntry[]>();
  private nextHandle = 1;

  constructor(
    private readonly fileSystem: FileSystem,
    private readonly nodes: NodeTable,
  ) {}

  *lookUp(parent: Node, name: string): Op<Entry> {
    const status = yield* this.fileSystem.stat(parent.pathOf(name));
    const node = this.nodes.found(parent, name, status);
    return { node, attributes: attributesOf(node, status.size) };
  }

  *attributes(node: Node): Op<Attributes> {
    const file = node.anyOpenFile;
    if (file) return attributesOf(node, yield* file.length());
    if (node.isRemoved && node.type === "directory") return attributesOf(node, 0);
    return attributesOf(node, (yield* this.fileSystem.stat(node.path)).size);
  }

  *change(node: Node, { size, ...metadata }: Changes): Op<Attributes> {
    if (size !== undefined) yield* this.truncate(node, size);
    Object.assign(node.metadata, metadata, { changed: now() });
    return yield* this.attributes(node);
  }

  *make(parent: Node, name: string, type: FileType, permissions: number): Op<Entry> {
    const path = parent.pathOf(name);
    yield* type === "file" ? this.fileSystem.create(path) : this.fileSystem.mkdir(path);
    parent.touch();
    const { node } = yield* this.lookUp(parent, name);
    node.touch();
    Object.assign(node.metadata, { permissions, accessed: node.metadata.modified });
    return { node, attributes: attributesOf(node, 0) };
  }

  *remove(parent: Node, name: string, type: FileType): Op {
    const path = parent.pathOf(name);
    yield* type === "file" ? this.fileSystem.remove(path) : this.fileSystem.rmdir(path);
    this.nodes.removed(parent, name);
  }

  /** Opening by name is two requests, and a rename that comes between them must not make the second fail. */
  *rename(from: Node, oldName: string, to: Node, newName: string): Op {
    const [oldPath, newPath] = [from.pathOf(oldName), to.pathOf(newName)];
    if (oldPath === newPath) return yield* this.fileSystem.rename(oldPath, newPath);
    const replaced = to.children.get(newName);
    const kept = replaced?.type === "file" && replaced.lookups > 0 ? yield* this.retain(replaced) : undefined;
    try {
      yield* this.fileSystem.rename(oldPath, newPath);
    } catch (error) {
      if (replaced && kept) yield* this.letGo(replaced, kept);
      throw error;
    }
    if (replaced) replaced.keptOpen = kept;
    this.nodes.renamed(from, oldName, to, newName);
  }

  *open(node: Node): Op<number> {
    this.files.set(this.nextHandle, yield* this.retain(node));
    return this.nextHandle++;
  }

  read(handle: number, position: number, count: number): Op<Uint8Array> {
    return this.fileOf(handle).readAt(count, position);
  }

  /** For O_APPEND, Linux gives the file's length as the position, and keeps other writers out meanwhile. */
  *write(node: Node, handle: number, position: number, data: Uint8Array): Op<number> {
    const count = yield* this.fileOf(handle).writeAt(data, position);
    node.touch();
    return count;
  }

  close(node: Node, handle: number): Op {
    const file = this.fileOf(handle);
    this.files.delete(handle);
    return this.letGo(node, file);
  }

  *letGo(node: Node, file: OpenFile): Op {
    const users = (node.openFiles.get(file) ?? 0) - 1;
    if (users > 0) return void node.openFiles.set(file, users);
    node.openFiles.delete(file);
    yield* file.close();
  }

  openDirectory(): number {
    return this.nextHandle++;
  }

  /** The directory is read at the start of a pass, so no later change can make that pass skip or repeat a name. */
  *listing(node: Node, handle: number, start: number): Op<readonly ListedEntry[]> {
    const earlier = this.listings.get(handle);
    if (earlier && start > 0) return earlier;
    if (node.isRemoved) return [];
    const listing: ListedEntry[] = [
      { name: ".", type: "directory", inode: node.sector },
      { name: "..", type: "directory", inode: (node.place?.parent ?? node).sector },
    ];
    for (const { name, type, sector } of yield* this.fileSystem.listWithSectors(node.path)) {
      listing.push({ name, type, inode: sector });
    }
    this.listings.set(handle, listing);
    return listing;
  }

  closeDirectory(handle: number): void {
    this.listings.delete(handle);
  }

  private *truncate(node: Node, size: number): Op {
    const open = node.anyOpenFile;
    const file = open ?? (yield* this.fileSystem.open(node.path));
    try {
      yield* file.truncate(size);
      node.touch();
    } finally {
      if (!open) yield* file.close();
    }
  }

  private fileOf(handle: number): OpenFile {
    const file = this.files.get(handle);
    if (!file) throw new Refusal("EBADF");
    return file;
  }

  private *retain(node: Node): Op<OpenFile> {
    const file = (node.isRemoved ? node.anyOpenFile : undefined) ?? (yield* this.fileSystem.open(node.path));
    node.openFiles.set(file, (node.openFiles.get(file) ?? 0) + 1);
    return file;
  }
}

/** One link for a directory too, which tells `find` that the count says nothing about subdirectories. */
function attributesOf(node: Node, size: number): Attributes {
  return { ...node.metadata, type: node.type, inode: node.sector, size, links: node.isRemoved ? 0 : 1 };
}
