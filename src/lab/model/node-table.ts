// The model's state: its nodes by id, who is using them, and the space that they may take. It follows paths too.

import { compareBytes, encodeUtf8, utf8Length } from "../../hal/bytes.ts";
import { type DirectoryNode, type FileNode, mostBlocksOf, type Node, ROOT } from "./nodes.ts";
import type { Limits } from "./space.ts";

/** A path's last name, and the directory that it is in. */
export interface Place {
  readonly parent: string;
  readonly name: string;
  readonly endsInSlash: boolean;
}

export interface Handle {
  readonly node: string;
  readonly position: number;
}

/** Thrown with an error code. Not an Error, because the search meets millions and a stack trace is slow. */
export class Refusal {
  constructor(readonly code: string) {}
}

export function refuse(code: string): never {
  throw new Refusal(code);
}

const LONGEST_NAME = 255;
const MOST_LINKS_FOLLOWED = 40;

export class NodeTable {
  constructor(
    readonly nodes: Map<string, Node>,
    /** The fewest blocks that can be free. */
    public leastFree: number,
    readonly limits: Limits,
    readonly handles = new Map<string, Handle>(),
    /** By thread; the root's unless it is here. */
    readonly workingDirectories = new Map<number, string>(),
    /** The writes that are under way, and may already have found no room for a second copy. */
    public shortWrites: readonly string[] = [],
  ) {}

  copy(): NodeTable {
    const { nodes, leastFree, limits, handles, workingDirectories, shortWrites } = this;
    return new NodeTable(new Map(nodes), leastFree, limits, new Map(handles), new Map(workingDirectories), shortWrites);
  }

  node(id: string): Node {
    return this.nodes.get(id) ?? refuse("ENOENT");
  }

  file(id: string): FileNode {
    const node = this.node(id);
    return node.type === "file" ? node : refuse(node.type === "directory" ? "EISDIR" : "ENXIO");
  }

  directory(id: string): DirectoryNode {
    const node = this.node(id);
    return node.type === "directory" ? node : refuse("ENOTDIR");
  }

  /** Adds a node, or replaces it. */
  set(id: string, node: Node): undefined {
    const old = this.nodes.get(id);
    this.leastFree += (old ? mostBlocksOf(old) : 0) - mostBlocksOf(node);
    this.nodes.set(id, node);
  }

  freeIfUnused(id: string): undefined {
    const node = this.node(id);
    if (node.type === "directory" ? node.parent !== undefined : node.names > 0) return;
    for (const handle of this.handles.values()) if (handle.node === id) return;
    for (const cwd of this.workingDirectories.values()) if (cwd === id) return;
    this.leastFree += mostBlocksOf(node);
    this.nodes.delete(id);
  }

  /** A directory's count includes its own `.`, and each subdirectory's `..`. */
  linksTo(node: Node): number {
    if (node.type !== "directory") return node.names;
    let links = node.parent === undefined ? 0 : 2;
    for (const child of node.entries.values()) if (this.node(child).type === "directory") links++;
    return links;
  }

  /** Follows all of a path but its last name. */
  placeOf(start: string, path: string, walk = { links: 0 }): Place {
    if (path === "") refuse("ENOENT");
    if (path.includes("\0") || !path.isWellFormed()) refuse("EINVAL");
    const names = path.split("/").filter((name) => name !== "");
    let parent = path.startsWith("/") ? ROOT : start;
    for (const name of names.slice(0, -1)) parent = this.follow({ parent, name, endsInSlash: true }, true, walk);
    return { parent, name: names.at(-1) ?? "", endsInSlash: path.endsWith("/") };
  }

  /** What a whole path leads to. A symbolic link at its end is followed if `followsLink`, or if a slash comes after it. */
  resolve(start: string, path: string, followsLink: boolean): string {
    const walk = { links: 0 };
    return this.follow(this.placeOf(start, path, walk), followsLink, walk);
  }

  child({ parent, name }: Place): string | undefined {
    if (name === "" || name === ".") return parent;
    const directory = this.directory(parent);
    if (directory.parent === undefined) refuse("ENOENT");
    if (utf8Length(name) > LONGEST_NAME) refuse("ENAMETOOLONG");
    return name === ".." ? directory.parent : directory.entries.get(name);
  }

  /** What a name itself stands for. */
  existing(place: Place): string {
    const id = this.child(place) ?? refuse("ENOENT");
    if (place.endsInSlash) this.directory(id);
    return id;
  }

  isWithin(id: string, ancestor: string): boolean {
    return id === ancestor || (id !== ROOT && this.isWithin(this.directory(id).parent ?? ROOT, ancestor));
  }

  pathOf(id: string): string {
    if (id === ROOT) return "";
    const parent = this.directory(id).parent ?? refuse("ENOENT");
    return `${this.pathOf(parent)}/${this.sortedEntries(parent).find(([, child]) => child === id)?.[0]}`;
  }

  sortedEntries(id: string): [name: string, id: string][] {
    return [...this.directory(id).entries].sort(([a], [b]) => compareNames(a, b));
  }

  private follow(place: Place, followsLink: boolean, walk: { links: number }): string {
    const node = this.node(this.child(place) ?? refuse("ENOENT"));
    if (node.type !== "symlink" || !(followsLink || place.endsInSlash)) return this.existing(place);
    if (++walk.links > MOST_LINKS_FOLLOWED) refuse("ELOOP");
    const next = this.placeOf(place.parent, node.target, walk);
    return this.follow({ ...next, endsInSlash: next.endsInSlash || place.endsInSlash }, true, walk);
  }
}

/** By their bytes. JavaScript's own order differs from that only where there are surrogates. */
function compareNames(a: string, b: string): number {
  if (/[\ud800-\udfff]/.test(a + b)) return compareBytes(encodeUtf8(a), encodeUtf8(b));
  return a < b ? -1 : 1;
}
