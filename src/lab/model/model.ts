// What the file system should do, in the plainest terms: maps and arrays, one call at a time, no disk.
// It shares no code with the file system that it judges.

import { compareBytes, encodeUtf8, utf8Length } from "../../hal/bytes.ts";
import { type HandleCall, onlyLooks, type PathCall, type Result, type Step } from "./calls.ts";
import { Contents, describeBytes } from "./contents.ts";
import { type DirectoryNode, type FileNode, mostBlocksOf, type Node, newDirectory, Pieces, ROOT } from "./nodes.ts";
import { afterResize, newFile, spaceForName, spaceForWrite, withName } from "./space.ts";

/** A path's last name, and the directory that it is in. */
interface Place {
  readonly parent: string;
  readonly name: string;
  readonly endsInSlash: boolean;
}

interface Handle {
  readonly node: string;
  readonly position: number;
}

export interface Effect {
  readonly model: Model;
  readonly result: Result;
  /** What the call may need is more than what is sure to be free, so it may fail with ENOSPC instead. */
  readonly mayLackSpace: boolean;
}

/** Thrown with an error code. Not an Error, because the search meets millions and a stack trace is slow. */
class Refusal {
  constructor(readonly code: string) {}
}

const SPECIAL_NAMES = ["", ".", ".."];
const LONGEST_FILE = 8_388_608;
const LONGEST_NAME = 255;

export class Model {
  /** What the call that made this model may have needed, in blocks. */
  private needed = 0;
  private cachedKey: string | undefined;

  constructor(
    private readonly nodes: Map<string, Node>,
    /** The fewest blocks that can be free. */
    public leastFree: number,
    /** How many blocks of one call the log holds, besides the free map. */
    readonly logSlots: number,
    private readonly handles = new Map<string, Handle>(),
    /** By thread; the root's unless it is here. */
    private readonly workingDirectories = new Map<number, string>(),
  ) {}

  /** The model after a step, and the step's result. `id` names the step and whatever it creates. */
  after(thread: number, step: Step, id: string): Effect {
    const model = onlyLooks(step) ? this : this.copy();
    const mayLackSpace = (): boolean => model !== this && model.needed > Math.max(this.leastFree, 0);
    try {
      return { result: model.take(thread, step, id) ?? "ok", model, mayLackSpace: mayLackSpace() };
    } catch (error) {
      if (error instanceof Refusal) return { model: this, result: error.code, mayLackSpace: mayLackSpace() };
      throw error;
    }
  }

  /** The same for two handles on one file. */
  fileOf(handle: string): string | undefined {
    return this.handles.get(handle)?.node;
  }

  /** Everything that has a name, which is all that outlives a boot, by path and in the order of a walk. */
  named(): [path: string, node: Node][] {
    const found: [string, Node][] = [];
    const walk = (id: string, path: string): void => {
      for (const [name, child] of this.sortedEntries(id)) {
        const node = this.node(child);
        found.push([`${path}/${name}`, node]);
        if (node.type === "directory") walk(child, `${path}/${name}`);
      }
    };
    walk(ROOT, "");
    return found;
  }

  /** A line for everything that has a name. */
  tree(): string[] {
    return this.named().map(([path, node]) =>
      node.type === "file" ? `${path} ${node.contents.description}` : `${path}/`,
    );
  }

  /** Equal for two models that no call and no crash can tell apart. */
  key(): string {
    this.cachedKey ??= [
      ...Array.from(this.nodes, ([id, node]) =>
        node.type === "file"
          ? `${id}=${node.contents.description},${mostBlocksOf(node)},${node.pieces?.call}`
          : `${id}=${node.parent},${node.space.mostNodes},${this.sortedEntries(id)}`,
      ),
      ...Array.from(this.handles, ([name, { node, position }]) => `${name}>${node}@${position}`),
      ...Array.from(this.workingDirectories, String),
    ]
      .sort()
      .join("|");
    return this.cachedKey;
  }

  private copy(): Model {
    const { nodes, leastFree, logSlots, handles, workingDirectories } = this;
    return new Model(new Map(nodes), leastFree, logSlots, new Map(handles), new Map(workingDirectories));
  }

  private take(thread: number, step: Step, id: string): Result | undefined {
    const cwd = this.workingDirectories.get(thread) ?? ROOT;
    if ("handle" in step) return this.onHandle(step, id);
    if ("path" in step) return this.onPath(thread, cwd, step, id);
    if (step.op === "cwd") return this.pathOf(cwd) || "/";
    if (step.op === "fork") this.workingDirectories.set(step.child, cwd);
    if (step.op === "openTemporary") {
      this.needed++;
      this.addNode(id, { type: "file", isNamed: false, ...newFile(Contents.EMPTY) });
      this.handles.set(step.as, { node: id, position: 0 });
    }
    return undefined;
  }

  private onPath(thread: number, cwd: string, call: PathCall, id: string): Result | undefined {
    if (call.op === "create" || call.op === "writeFile") return this.makeFile(cwd, call, id);
    const place = this.placeOf(cwd, call.path);
    switch (call.op) {
      case "mkdir":
        this.needed++;
        return this.add(place, id, newDirectory(place.parent), false);
      case "remove":
        this.unnameFile(this.existing(place));
        return this.removeEntry(place);
      case "rmdir":
        if (SPECIAL_NAMES.includes(place.name)) refuse({ "": "EBUSY", ".": "EINVAL" }[place.name] ?? "ENOTEMPTY");
        this.unnameDirectory(this.existing(place));
        return this.removeEntry(place);
      case "rename":
        return this.rename(place, this.placeOf(cwd, call.to));
      case "open":
        this.file(this.existing(place));
        this.handles.set(call.as, { node: this.existing(place), position: 0 });
        return undefined;
      case "chdir":
        this.directory(this.existing(place));
        this.workingDirectories.set(thread, this.existing(place));
        return this.freeIfUnused(cwd);
      case "list":
        return this.sortedEntries(this.existing(place))
          .map(([name, child]) => `${this.node(child).type} ${name}`)
          .join(", ");
      case "stat": {
        const node = this.node(this.existing(place));
        return `${node.type} ${node.type === "file" ? node.contents.length : node.entries.size}`;
      }
    }
  }

  private onHandle(call: HandleCall, id: string): Result | undefined {
    const handle = this.handles.get(call.handle) ?? refuse("EBADF");
    const file = this.file(handle.node);
    const moveTo = (position: number): undefined => void this.handles.set(call.handle, { ...handle, position });
    switch (call.op) {
      case "close":
        this.handles.delete(call.handle);
        return this.freeIfUnused(handle.node);
      case "length":
        return String(file.contents.length);
      case "seek":
        return moveTo(call.to);
      case "truncate": {
        const contents = file.contents.resized(checkLength(call.to));
        return this.setNode(handle.node, { ...file, ...afterResize(file, contents), pieces: undefined });
      }
      case "read": {
        const at = call.at ?? handle.position;
        const read = file.contents.read(call.count, at);
        if (call.at === undefined) moveTo(at + read.length);
        return describeBytes(read);
      }
      case "write": {
        const { data } = call;
        const at = call.at ?? handle.position;
        if (data.length === 0) return "0";
        if (at + data.length > LONGEST_FILE) refuse("EFBIG");
        const { after, needs, needsToBeAtomic } = spaceForWrite(file, data, at, this.logSlots);
        const isAtomic = needsToBeAtomic === needs || needsToBeAtomic <= this.leastFree;
        const pieces = isAtomic ? undefined : new Pieces(id, file.contents, data, at);
        this.needed += needs;
        this.setNode(handle.node, { ...file, ...after, pieces });
        if (call.at === undefined) moveTo(at + data.length);
        return String(data.length);
      }
    }
  }

  private makeFile(cwd: string, call: Extract<PathCall, { op: "create" | "writeFile" }>, id: string): undefined {
    const empty = Contents.EMPTY.resized(checkLength(call.op === "create" ? call.size : call.data.length));
    const contents = call.op === "create" ? empty : empty.written(call.data, 0);
    const file: FileNode = { type: "file", isNamed: true, ...newFile(contents) };
    // Before the path is followed: a call that is wrong in two ways may report either.
    this.needed += mostBlocksOf(file);
    return this.add(this.placeOf(cwd, call.path), id, file, call.op === "writeFile" && !call.exclusive);
  }

  private add(place: Place, id: string, node: Node, mayReplace: boolean): undefined {
    if (node.type === "file" && place.endsInSlash && !SPECIAL_NAMES.includes(place.name)) refuse("EISDIR");
    const old = this.child(place);
    if (old !== undefined && !mayReplace) refuse("EEXIST");
    if (old !== undefined) this.unnameFile(old);
    this.addNode(id, node);
    return this.setEntry(place, id);
  }

  private rename(from: Place, to: Place): undefined {
    if (SPECIAL_NAMES.includes(from.name) || SPECIAL_NAMES.includes(to.name)) refuse("EBUSY");
    const moved = this.child(from) ?? refuse("ENOENT");
    const replaced = this.child(to);
    const node = this.node(moved);
    if (node.type === "file" && (from.endsInSlash || to.endsInSlash)) refuse("ENOTDIR");
    if (moved === replaced) return undefined;
    if (this.isWithin(to.parent, moved)) refuse("EINVAL");
    if (replaced !== undefined) {
      if (this.isWithin(from.parent, replaced)) refuse("ENOTEMPTY");
      if (node.type === "file") this.unnameFile(replaced);
      else this.unnameDirectory(replaced);
    }
    if (node.type === "directory") this.setNode(moved, { ...node, parent: to.parent });
    // The new name may need its space while the old one is still there.
    this.setEntry(to, moved);
    return this.removeEntry(from);
  }

  private unnameFile(id: string): void {
    this.setNode(id, { ...this.file(id), isNamed: false });
    this.freeIfUnused(id);
  }

  private unnameDirectory(id: string): void {
    if (this.directory(id).entries.size > 0) refuse("ENOTEMPTY");
    this.setNode(id, newDirectory(undefined));
    this.freeIfUnused(id);
  }

  private freeIfUnused(id: string): undefined {
    const node = this.node(id);
    if (node.type === "file" ? node.isNamed : node.parent !== undefined) return;
    for (const handle of this.handles.values()) if (handle.node === id) return;
    for (const cwd of this.workingDirectories.values()) if (cwd === id) return;
    this.leastFree += mostBlocksOf(node);
    this.nodes.delete(id);
  }

  private addNode(id: string, node: Node): void {
    this.leastFree -= mostBlocksOf(node);
    this.nodes.set(id, node);
  }

  private setNode(id: string, node: Node): undefined {
    this.leastFree += mostBlocksOf(this.node(id)) - mostBlocksOf(node);
    this.nodes.set(id, node);
  }

  private setEntry({ parent, name }: Place, id: string): undefined {
    const directory = this.directory(parent);
    const { after, needs } = directory.entries.has(name)
      ? { after: directory.space, needs: 0 }
      : spaceForName(directory.space, name);
    this.needed += needs;
    this.setNode(parent, { ...directory, entries: new Map(directory.entries).set(name, id), space: after });
  }

  private removeEntry({ parent, name }: Place): undefined {
    const directory = this.directory(parent);
    const entries = new Map(directory.entries);
    entries.delete(name);
    this.setNode(parent, { ...directory, entries, space: withName(directory.space, name, -1) });
  }

  private placeOf(cwd: string, path: string): Place {
    if (path === "") refuse("ENOENT");
    if (path.includes("\0") || !path.isWellFormed()) refuse("EINVAL");
    const names = path.split("/").filter((name) => name !== "");
    let parent = path.startsWith("/") ? ROOT : cwd;
    for (const name of names.slice(0, -1)) parent = this.existing({ parent, name, endsInSlash: true });
    return { parent, name: names.at(-1) ?? "", endsInSlash: path.endsWith("/") };
  }

  private child({ parent, name }: Place): string | undefined {
    if (name === "" || name === ".") return parent;
    const directory = this.directory(parent);
    if (directory.parent === undefined) refuse("ENOENT");
    if (utf8Length(name) > LONGEST_NAME) refuse("ENAMETOOLONG");
    return name === ".." ? directory.parent : directory.entries.get(name);
  }

  private existing(place: Place): string {
    const id = this.child(place) ?? refuse("ENOENT");
    if (place.endsInSlash) this.directory(id);
    return id;
  }

  private isWithin(id: string, ancestor: string): boolean {
    return id === ancestor || (id !== ROOT && this.isWithin(this.directory(id).parent ?? ROOT, ancestor));
  }

  private pathOf(id: string): string {
    if (id === ROOT) return "";
    const parent = this.directory(id).parent ?? refuse("ENOENT");
    return `${this.pathOf(parent)}/${this.sortedEntries(parent).find(([, child]) => child === id)?.[0]}`;
  }

  private sortedEntries(id: string): [name: string, id: string][] {
    return [...this.directory(id).entries].sort(([a], [b]) => compareNames(a, b));
  }

  private node(id: string): Node {
    return this.nodes.get(id) ?? refuse("ENOENT");
  }

  private file(id: string): FileNode {
    const node = this.node(id);
    return node.type === "file" ? node : refuse("EISDIR");
  }

  private directory(id: string): DirectoryNode {
    const node = this.node(id);
    return node.type === "directory" ? node : refuse("ENOTDIR");
  }
}

function refuse(code: string): never {
  throw new Refusal(code);
}

function checkLength(length: number): number {
  return length <= LONGEST_FILE ? length : refuse("EFBIG");
}

/** By their bytes. JavaScript's own order differs from that only where there are surrogates. */
function compareNames(a: string, b: string): number {
  if (/[\ud800-\udfff]/.test(a + b)) return compareBytes(encodeUtf8(a), encodeUtf8(b));
  return a < b ? -1 : 1;
}
