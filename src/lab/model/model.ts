// What the file system should do, in the plainest terms: maps and arrays, one call at a time, no disk.
// It shares no code with the file system that it judges.

import { bytesOf, type Call, describeBytes, type HandleCall, type PathCall, type Result } from "./calls.ts";

interface FileNode {
  readonly type: "file";
  readonly bytes: Uint8Array;
  readonly description: string;
}

interface DirectoryNode {
  readonly type: "directory";
  /** Undefined once it has been removed. */
  readonly parent: string | undefined;
  readonly entries: ReadonlyMap<string, string>;
}

/** A path's last name, and the directory that it is in. */
interface Place {
  readonly parent: string;
  readonly name: string;
  readonly endsInSlash: boolean;
}

/** Thrown with an error code. Not an Error, because the search meets millions and a stack trace is slow. */
class Refusal {
  constructor(readonly code: string) {}
}

const ROOT = "root";
const SPECIAL_NAMES = ["", ".", ".."];

export class Model {
  /** Nodes never change, so a copy of the model need only copy these three maps. */
  private nodes = new Map<string, FileNode | DirectoryNode>([[ROOT, newDirectory(ROOT)]]);
  private handles = new Map<string, { readonly node: string; readonly position: number }>();
  private workingDirectories = new Map<number, string>();

  /** The model after a call, and the call's result. `id` names whatever the call creates. */
  after(thread: number, call: Call, id: string): { readonly model: Model; readonly result: Result } {
    const model = new Model();
    model.nodes = new Map(this.nodes);
    model.handles = new Map(this.handles);
    model.workingDirectories = new Map(this.workingDirectories);
    try {
      return { model, result: ("handle" in call ? model.onHandle(call) : model.onPath(thread, call, id)) ?? "ok" };
    } catch (error) {
      if (error instanceof Refusal) return { model: this, result: error.code };
      throw error;
    }
  }

  /** A line for everything that has a name, which is all that outlives a boot. */
  tree(id: string = ROOT, path: string = ""): string[] {
    return this.sortedEntries(id).flatMap(([name, child]) => {
      const node = this.node(child);
      if (node.type === "file") return [`${path}/${name} ${node.description}`];
      return [`${path}/${name}/`, ...this.tree(child, `${path}/${name}`)];
    });
  }

  /** Equal for two models that no call can tell apart. */
  key(): string {
    const nodes = Array.from(this.nodes, ([id, node]) =>
      node.type === "file" ? `${id}=${node.description}` : `${id}=${node.parent}${this.sortedEntries(id)}`,
    );
    const handles = Array.from(this.handles, ([name, { node, position }]) => `${name}>${node}@${position}`);
    return [...nodes, ...handles, ...Array.from(this.workingDirectories, String)].sort().join("|");
  }

  private onPath(thread: number, call: PathCall, id: string): Result | undefined {
    const cwd = this.workingDirectories.get(thread) ?? ROOT;
    if (!("path" in call)) return call.op === "cwd" ? this.pathOf(cwd) || "/" : undefined;
    const place = this.placeOf(cwd, call.path);
    switch (call.op) {
      case "create":
        return this.add(place, id, newFile(new Uint8Array(call.size)), false);
      case "writeFile":
        return this.add(place, id, newFile(bytesOf(call.data)), true);
      case "mkdir":
        return this.add(place, id, newDirectory(place.parent), false);
      case "remove":
        this.file(this.existing(place));
        return this.setEntry(place, undefined);
      case "rmdir":
        return this.rmdir(place);
      case "rename":
        return this.rename(place, this.placeOf(cwd, call.to));
      case "open":
        this.file(this.existing(place));
        this.handles.set(call.as, { node: this.existing(place), position: 0 });
        return undefined;
      case "chdir":
        this.directory(this.existing(place));
        this.workingDirectories.set(thread, this.existing(place));
        return undefined;
      case "list":
        return this.sortedEntries(this.existing(place))
          .map(([name, child]) => `${this.node(child).type} ${name}`)
          .join(", ");
      case "stat": {
        const node = this.node(this.existing(place));
        return `${node.type} ${node.type === "file" ? node.bytes.length : node.entries.size}`;
      }
    }
  }

  private onHandle(call: HandleCall): Result | undefined {
    const handle = this.handles.get(call.handle) ?? refuse("EBADF");
    const { bytes } = this.file(handle.node);
    const moveTo = (position: number): unknown => this.handles.set(call.handle, { ...handle, position });
    switch (call.op) {
      case "close":
        this.handles.delete(call.handle);
        return undefined;
      case "length":
        return String(bytes.length);
      case "seek":
        moveTo(call.to);
        return undefined;
      case "truncate":
        this.nodes.set(handle.node, newFile(resized(bytes, call.to)));
        return undefined;
      case "read": {
        const at = call.at ?? handle.position;
        const read = bytes.subarray(at, at + call.count);
        if (call.at === undefined) moveTo(at + read.length);
        return describeBytes(read);
      }
      case "write": {
        if (call.data.length === 0) return undefined;
        const at = call.at ?? handle.position;
        const written = resized(bytes, Math.max(bytes.length, at + call.data.length));
        written.set(bytesOf(call.data), at);
        this.nodes.set(handle.node, newFile(written));
        if (call.at === undefined) moveTo(at + call.data.length);
        return undefined;
      }
    }
  }

  private add(place: Place, id: string, node: FileNode | DirectoryNode, mayReplace: boolean): undefined {
    if (node.type === "file" && place.endsInSlash && !SPECIAL_NAMES.includes(place.name)) refuse("EISDIR");
    const old = this.child(place);
    if (old !== undefined && !mayReplace) refuse("EEXIST");
    if (old !== undefined) this.file(old);
    this.nodes.set(id, node);
    return this.setEntry(place, id);
  }

  private rmdir(place: Place): undefined {
    if (SPECIAL_NAMES.includes(place.name)) refuse({ "": "EBUSY", ".": "EINVAL" }[place.name] ?? "ENOTEMPTY");
    this.removeEmptyDirectory(this.existing(place));
    return this.setEntry(place, undefined);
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
      if (node.type === "file") this.file(replaced);
      else this.removeEmptyDirectory(replaced);
    }
    if (node.type === "directory") this.nodes.set(moved, { ...node, parent: to.parent });
    this.setEntry(from, undefined);
    return this.setEntry(to, moved);
  }

  private removeEmptyDirectory(id: string): void {
    if (this.directory(id).entries.size > 0) refuse("ENOTEMPTY");
    this.nodes.set(id, newDirectory(undefined));
  }

  private setEntry({ parent, name }: Place, id: string | undefined): undefined {
    const directory = this.directory(parent);
    const entries = new Map(directory.entries);
    if (id === undefined) entries.delete(name);
    else entries.set(name, id);
    this.nodes.set(parent, { ...directory, entries });
  }

  private placeOf(cwd: string, path: string): Place {
    if (path === "") refuse("ENOENT");
    const names = path.split("/").filter((name) => name !== "");
    let parent = path.startsWith("/") ? ROOT : cwd;
    for (const name of names.slice(0, -1)) parent = this.existing({ parent, name, endsInSlash: true });
    return { parent, name: names.at(-1) ?? "", endsInSlash: path.endsWith("/") };
  }

  private child({ parent, name }: Place): string | undefined {
    if (name === "" || name === ".") return parent;
    const directory = this.directory(parent);
    if (directory.parent === undefined) refuse("ENOENT");
    if (Buffer.byteLength(name) > 255) refuse("ENAMETOOLONG");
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
    return [...this.directory(id).entries].sort(([a], [b]) => (a < b ? -1 : 1));
  }

  private node(id: string): FileNode | DirectoryNode {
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

function newFile(bytes: Uint8Array): FileNode {
  return { type: "file", bytes, description: describeBytes(bytes) };
}

function newDirectory(parent: string | undefined): DirectoryNode {
  return { type: "directory", parent, entries: new Map() };
}

function resized(bytes: Uint8Array, length: number): Uint8Array {
  const copy = new Uint8Array(length);
  copy.set(bytes.subarray(0, length));
  return copy;
}
