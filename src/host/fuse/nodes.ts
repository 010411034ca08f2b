// Linux names a file by a number, and the file system by a path. A Node joins the two, and follows renames.
//
// A node's id is never given out again. Its sector is no other node's for as long as Linux knows the id: either the
// node has a name, or it has a keeper, which stops the file system from freeing it.

import type { FileStatus } from "../../fs/file-system.ts";
import type { FileType } from "../../fs/layout.ts";
import type { OpenFile } from "../../fs/open-file.ts";
import { Refusal, ROOT_ID } from "./protocol.ts";

interface Place {
  readonly parent: Node;
  readonly name: string;
}

/** There is a node for each file that Linux caches, so nodes share their empty collections. */
const NONE: readonly never[] = [];
const NO_CHILDREN = new Map<string, Node>();

export class Node {
  /** Those of its names that Linux has asked about. A file with hard links may have others. */
  places: readonly Place[] = NONE;
  /** Likewise, only those that Linux has asked about. */
  readonly children: Map<string, Node>;
  /** How often Linux has been given the id, less how often it has said to forget it. */
  lookups = 0;
  /** The handles that programs have opened by name. */
  openFiles: readonly OpenFile[] = NONE;
  /** Opened before the node lost its last place. Linux tells of no O_PATH descriptor or working directory. */
  keeper: OpenFile | undefined;
  /** A program has called fsync on it. */
  wasSynced = false;
  /** Linux has read from it into its page cache, so a mapping may hold stores that we have not seen. */
  wasMapped = false;

  constructor(
    readonly id: number,
    readonly type: FileType,
    /** Of its header. It serves as the inode number. */
    readonly sector: number,
  ) {
    this.children = type === "directory" ? new Map() : NO_CHILDREN;
  }

  get hasPath(): boolean {
    return this.places.length > 0 || this.id === ROOT_ID;
  }

  get anyOpenFile(): OpenFile | undefined {
    return this.keeper ?? this.openFiles[0];
  }

  /** Returns whether it was among the open files. */
  dropOpenFile(file: OpenFile): boolean {
    if (!this.openFiles.includes(file)) return false;
    this.openFiles = this.openFiles.length > 1 ? this.openFiles.filter((each) => each !== file) : NONE;
    return true;
  }

  /** At ESTALE, Linux looks the name up again. */
  get path(): string {
    if (!this.hasPath) throw new Refusal("ESTALE");
    const names: string[] = [];
    for (let [place] = this.places; place; [place] = place.parent.places) names.push(place.name);
    return `/${names.reverse().join("/")}`;
  }

  pathOf(name: string): string {
    if (!this.hasPath) throw new Refusal("ENOENT");
    return this.id === ROOT_ID ? `/${name}` : `${this.path}/${name}`;
  }
}

/** Linux would cache files until its own memory ran short, and each costs us about a kilobyte. */
const MANY_NODES = 5000;
const NODES_A_ROUND = 500;

export class NodeTable {
  private readonly byId = new Map<number, Node>();
  private readonly bySector = new Map<number, Node>();
  private nextId = ROOT_ID;
  private nextRoundAt = 0;

  /** With `keepsNamed`, a node stays for as long as it has a name, even once Linux has forgotten it. */
  constructor(
    root: FileStatus,
    private readonly keepsNamed: boolean,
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
    const node = this.bySector.get(status.sector) ?? this.add(status);
    if (!parent.children.has(name)) this.attach(node, parent, name);
    node.lookups++;
    return node;
  }

  /** Returns the node if Linux now knows nothing of it. */
  forget(id: number, lookups: number): Node | undefined {
    const node = this.byId.get(id);
    if (!node) return undefined;
    node.lookups -= lookups;
    this.dropIfUnused(node);
    return node.lookups <= 0 ? node : undefined;
  }

  /** The ids that Linux should be asked to forget, oldest first. Those in use stay, and go to the back of the line. */
  surplus(): number[] {
    if (this.keepsNamed || this.byId.size < MANY_NODES || this.nextId < this.nextRoundAt) return [];
    this.nextRoundAt = this.nextId + NODES_A_ROUND;
    const ids: number[] = [];
    for (const [id, node] of this.byId) {
      this.byId.delete(id);
      this.byId.set(id, node);
      if (ids.push(id) === 2 * NODES_A_ROUND) break;
    }
    return ids;
  }

  removed(parent: Node, name: string): void {
    const node = this.detach(parent, name);
    if (!node) return;
    // Only damage leaves it without a keeper.
    if (!node.hasPath && !node.keeper) this.bySector.delete(node.sector);
    this.dropIfUnused(node);
  }

  renamed(from: Node, oldName: string, to: Node, newName: string): void {
    const node = this.detach(from, oldName);
    this.removed(to, newName);
    if (node) this.attach(node, to, newName);
  }

  private add({ type, sector }: FileStatus): Node {
    const node = new Node(this.nextId++, type, sector);
    this.byId.set(node.id, node);
    this.bySector.set(sector, node);
    return node;
  }

  private attach(node: Node, parent: Node, name: string): void {
    node.places = node.places.concat({ parent, name });
    parent.children.set(name, node);
  }

  private detach(parent: Node, name: string): Node | undefined {
    const node = parent.children.get(name);
    parent.children.delete(name);
    if (node) node.places = node.places.filter((place) => place.parent !== parent || place.name !== name);
    return node;
  }

  /** A directory stays while a child's path leads through it: Linux may know that child by another link. */
  private dropIfUnused(first: Node): void {
    const candidates = [first];
    for (const node of candidates) {
      const isNeeded = node.lookups > 0 || node.id === ROOT_ID || node.children.size > 0;
      if (isNeeded || (this.keepsNamed && node.hasPath)) continue;
      this.byId.delete(node.id);
      if (this.bySector.get(node.sector) === node) this.bySector.delete(node.sector);
      for (const { parent, name } of node.places) {
        parent.children.delete(name);
        candidates.push(parent);
      }
      node.places = NONE;
    }
  }
}
