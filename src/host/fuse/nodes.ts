// Linux names a file by a number, and the file system by a path. A Node joins the two, and follows renames.
//
// A node's id is never given out again, though its sector may be: Linux can still hold the id of a removed file.

import type { FileStatus } from "../../fs/file-system.ts";
import type { FileType } from "../../fs/layout.ts";
import type { OpenFile } from "../../fs/open-file.ts";
import { type Metadata, Refusal, ROOT_ID, type Time } from "./protocol.ts";

export function now(): Time {
  const milliseconds = Date.now();
  return { seconds: BigInt(Math.floor(milliseconds / 1000)), nanoseconds: (milliseconds % 1000) * 1e6 };
}

export class Node {
  /** Undefined for the root, and once the file is removed. */
  place: { readonly parent: Node; readonly name: string } | undefined;
  /** Those that Linux has asked about. */
  readonly children = new Map<string, Node>();
  /** How often Linux has been given the id, less how often it has said to forget it. */
  lookups = 0;
  /** Each with the number of its users. Only a removed file, which cannot be opened anew, has one that is shared. */
  readonly openFiles = new Map<OpenFile, number>();
  /** Keeps a file that a rename replaced, for a program that found it by name and has yet to open it. */
  keptOpen: OpenFile | undefined;
  /** A program has called fsync on it. */
  wasSynced = false;

  constructor(
    readonly id: number,
    readonly type: FileType,
    /** Of its header. It serves as the inode number. */
    readonly sector: number,
    readonly metadata: Metadata,
  ) {}

  get isRemoved(): boolean {
    return !this.place && this.id !== ROOT_ID;
  }

  get anyOpenFile(): OpenFile | undefined {
    return this.openFiles.keys().next().value;
  }

  /** At ESTALE, Linux looks the name up again. */
  get path(): string {
    if (this.isRemoved) throw new Refusal("ESTALE");
    const names: string[] = [];
    for (let { place } = this; place; place = place.parent.place) names.push(place.name);
    return `/${names.reverse().join("/")}`;
  }

  pathOf(name: string): string {
    if (this.isRemoved) throw new Refusal("ENOENT");
    return this.place ? `${this.path}/${name}` : `/${name}`;
  }

  /** Its contents have changed. */
  touch(): void {
    this.metadata.modified = this.metadata.changed = now();
  }
}

/** A node stays for as long as its file has a name, since its metadata is kept nowhere else. */
export class NodeTable {
  private readonly byId = new Map<number, Node>();
  private nextId = ROOT_ID;
  private readonly mountedAt = now();

  constructor(
    root: FileStatus,
    private readonly owner: Pick<Metadata, "uid" | "gid">,
  ) {
    this.add(root);
  }

  get(id: number): Node {
    const node = this.byId.get(id);
    if (!node) throw new Refusal("ESTALE");
    return node;
  }

  /** The node for a name that the file system has just found, counted as one more lookup. */
  found(parent: Node, name: string, status: FileStatus): Node {
    const node = parent.children.get(name) ?? this.add(status);
    this.attach(node, parent, name);
    node.lookups++;
    return node;
  }

  /** Returns the node if this was the end of it. */
  forget(id: number, lookups: number): Node | undefined {
    const node = this.byId.get(id);
    if (!node) return undefined;
    node.lookups -= lookups;
    return this.dropIfUnused(node) ? node : undefined;
  }

  removed(parent: Node, name: string): void {
    const node = this.detach(parent, name);
    if (node) this.dropIfUnused(node);
  }

  renamed(from: Node, oldName: string, to: Node, newName: string): void {
    const node = this.detach(from, oldName);
    this.removed(to, newName);
    if (node) this.attach(node, to, newName);
  }

  private add({ type, sector }: FileStatus): Node {
    const { mountedAt: time, owner } = this;
    const permissions = type === "file" ? 0o644 : 0o755;
    const metadata = { permissions, ...owner, accessed: time, modified: time, changed: time };
    const node = new Node(this.nextId++, type, sector, metadata);
    this.byId.set(node.id, node);
    return node;
  }

  private attach(node: Node, parent: Node, name: string): void {
    node.place = { parent, name };
    parent.children.set(name, node);
  }

  private detach(parent: Node, name: string): Node | undefined {
    const node = parent.children.get(name);
    parent.children.delete(name);
    parent.touch();
    if (!node) return undefined;
    node.place = undefined;
    node.metadata.changed = now();
    return node;
  }

  private dropIfUnused(node: Node): boolean {
    return node.isRemoved && node.lookups <= 0 && this.byId.delete(node.id);
  }
}
