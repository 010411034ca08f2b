// What each call should do, in the plainest terms. It shares no code with the file system that it judges.

import type { AttributeChange, NewAttributes } from "../../fs/attributes.ts";
import { utf8Length } from "../../hal/bytes.ts";
import { changed, describeAttributes, newAttributes } from "./attributes.ts";
import type { HandleCall, PathCall, Result, Step } from "./calls.ts";
import { Contents, describeBytes } from "./contents.ts";
import { type NodeTable, type Place, refuse } from "./node-table.ts";
import { type FileNode, mostBlocksOf, type Node, newDirectory, newLink, Pieces, ROOT } from "./nodes.ts";
import { afterResize, newFile, spaceForName, spaceForWrite, withName } from "./space.ts";

const SPECIAL_NAMES = ["", ".", ".."];
const LONGEST_TARGET = 4095;
const MODIFIED: AttributeChange = { mtimeNs: "now" };

/** One step, taken on a table that it may change. If it is refused, the table is left half changed. */
export class ModelCall {
  /** The blocks that it may have needed so far. */
  needed = 0;
  private readonly cwd: string;
  private readonly now: bigint;

  constructor(
    private readonly table: NodeTable,
    private readonly thread: number,
    private readonly step: Step,
    /** Names the step, and whatever it creates. */
    private readonly id: string,
  ) {
    this.cwd = table.workingDirectories.get(thread) ?? ROOT;
    this.now = step.now ?? 0n;
  }

  take(): Result | undefined {
    const { table, step, cwd, id } = this;
    if ("handle" in step) return this.onHandle(step);
    if ("path" in step) return this.onPath(step);
    if (step.op === "cwd") return table.pathOf(cwd) || "/";
    if (step.op === "fork") table.workingDirectories.set(step.child, cwd);
    if (step.op === "openTemporary") {
      table.set(id, this.made({ ...this.fileOf(Contents.EMPTY), isTemporary: true }));
      table.handles.set(step.as, { node: id, position: 0 });
    }
    return undefined;
  }

  private onPath(call: PathCall): Result | undefined {
    const { table, cwd } = this;
    const place = (path: string = call.path): Place => table.placeOf(cwd, path);
    const found = (followsLink: boolean): string => table.resolve(cwd, call.path, followsLink);
    // A new node is counted before its path is followed: a call that is wrong in two ways may report either.
    switch (call.op) {
      case "create":
        return this.add(this.made(this.fileOf(this.holeOf(call.size)), call.attributes), place());
      case "writeFile": {
        const contents = this.holeOf(call.data.length).written(call.data, 0);
        return this.add(this.made(this.fileOf(contents), call.attributes), place(), !call.exclusive);
      }
      case "mkdir":
        return this.add(this.made(newDirectory(undefined), call.attributes), place());
      case "symlink":
        this.checkUnix();
        if (call.target === "") refuse("ENOENT");
        if (utf8Length(call.target) > LONGEST_TARGET) refuse("ENAMETOOLONG");
        return this.add(this.made(newLink(call.target, table.limits), call.attributes), place());
      case "mknod":
        this.checkUnix();
        return this.add(this.made({ type: call.type, names: 0 }, call.attributes), place());
      case "link":
        this.checkUnix();
        return this.link(found(false), place(call.to));
      case "remove":
        return this.removeName(place(), false);
      case "rmdir": {
        const { name } = place();
        if (SPECIAL_NAMES.includes(name)) refuse({ "": "EBUSY", ".": "EINVAL" }[name] ?? "ENOTEMPTY");
        return this.removeName(place(), true);
      }
      case "rename":
        return this.rename(place(), place(call.to));
      case "open":
        table.file(found(true));
        return void table.handles.set(call.as, { node: found(true), position: 0 });
      case "openNode":
        return void table.handles.set(call.as, { node: found(false), position: 0 });
      case "chdir":
        table.directory(found(true));
        table.workingDirectories.set(this.thread, found(true));
        return table.freeIfUnused(cwd);
      case "list":
        return table
          .sortedEntries(found(true))
          .map(([name, child]) => `${table.node(child).type} ${name}`)
          .join(", ");
      case "stat":
      case "lstat":
        return this.statusOf(found(call.op === "stat"));
      case "readlink": {
        const node = table.node(found(false));
        return node.type === "symlink" ? `-> ${node.target}` : refuse("EINVAL");
      }
      case "setAttributes":
        this.checkUnix();
        return this.touch(found(call.followsLink), call.change);
    }
  }

  private onHandle(call: HandleCall): Result | undefined {
    const { table } = this;
    const handle = table.handles.get(call.handle) ?? refuse("EBADF");
    if (call.op === "stat") return this.statusOf(handle.node);
    if (call.op === "setAttributes") return this.touch(handle.node, call.change);
    if (call.op === "close") {
      table.handles.delete(call.handle);
      return table.freeIfUnused(handle.node);
    }
    const file = table.file(handle.node);
    const moveTo = (position: number): undefined => void table.handles.set(call.handle, { ...handle, position });
    switch (call.op) {
      case "length":
        return String(file.contents.length);
      case "seek":
        return moveTo(call.to);
      case "truncate": {
        const contents = file.contents.resized(this.checkLength(call.to));
        table.set(handle.node, { ...file, ...afterResize(file, contents), pieces: undefined });
        return this.touch(handle.node, MODIFIED);
      }
      case "read": {
        const at = call.at ?? handle.position;
        const read = file.contents.read(call.count, at);
        if (call.at === undefined) moveTo(at + read.length);
        return describeBytes(read);
      }
      case "write": {
        const at = call.at ?? handle.position;
        if (call.data.length > 0) this.write(handle.node, file, call.data, at);
        if (call.at === undefined) moveTo(at + call.data.length);
        return String(call.data.length);
      }
    }
  }

  private write(id: string, file: FileNode, data: Uint8Array, at: number): void {
    const { table } = this;
    this.checkLength(at + data.length);
    const { after, needs, needsToBeAtomic } = spaceForWrite(file, data, at, table.limits);
    const hasRoom = needsToBeAtomic <= table.leastFree && !table.shortWrites.includes(this.id);
    const isAtomic = needsToBeAtomic === needs || hasRoom;
    table.shortWrites = table.shortWrites.filter((write) => write !== this.id);
    this.needed += needs;
    table.set(id, { ...file, ...after, pieces: isAtomic ? undefined : new Pieces(this.id, file.contents, data, at) });
    // Paging must not go through the log, so an overwrite of a temporary file leaves even its times alone.
    if (!file.isTemporary || at + data.length > file.contents.length) this.touch(id, MODIFIED);
  }

  private statusOf(id: string): Result {
    const node = this.table.node(id);
    const attributes = describeAttributes({ ...node.attributes, nlink: this.table.linksTo(node) });
    if (node.type === "file") return `file ${node.contents.length}${attributes}`;
    if (node.type === "directory") return `directory ${node.entries.size}${attributes}`;
    return `${node.type} ${node.type === "symlink" ? utf8Length(node.target) : 0}${attributes}`;
  }

  private holeOf(length: number): Contents {
    return Contents.EMPTY.resized(this.checkLength(length));
  }

  private fileOf(contents: Contents): FileNode {
    return { type: "file", names: 0, ...newFile(contents, this.table.limits) };
  }

  private made(node: Node, given?: NewAttributes): Node {
    this.needed += mostBlocksOf(node);
    return this.table.limits.unix ? { ...node, attributes: newAttributes(node.type, this.now, given) } : node;
  }

  private add(node: Node, place: Place, mayReplace: boolean = false): undefined {
    if (node.type === "file" && place.endsInSlash && !SPECIAL_NAMES.includes(place.name)) refuse("EISDIR");
    const old = this.table.child(place);
    if (old !== undefined && !mayReplace) refuse("EEXIST");
    if (old !== undefined) this.unname(old, false);
    if (node.type !== "directory" && place.endsInSlash) refuse("ENOENT");
    this.table.set(this.id, node.type === "directory" ? { ...node, parent: place.parent } : { ...node, names: 1 });
    return this.setEntry(place, this.id);
  }

  private link(id: string, place: Place): undefined {
    const node = this.table.node(id);
    if (this.table.child(place) !== undefined) refuse("EEXIST");
    if (place.endsInSlash) refuse("ENOENT");
    if (node.type === "directory") refuse("EPERM");
    this.table.set(id, { ...node, names: node.names + 1 });
    this.touch(id);
    return this.setEntry(place, id);
  }

  private rename(from: Place, to: Place): undefined {
    const { table } = this;
    if (SPECIAL_NAMES.includes(from.name) || SPECIAL_NAMES.includes(to.name)) refuse("EBUSY");
    const moved = table.child(from) ?? refuse("ENOENT");
    const replaced = table.child(to);
    const node = table.node(moved);
    if (node.type !== "directory" && (from.endsInSlash || to.endsInSlash)) refuse("ENOTDIR");
    if (moved === replaced) return undefined;
    if (table.isWithin(to.parent, moved)) refuse("EINVAL");
    if (replaced !== undefined) {
      if (table.isWithin(from.parent, replaced)) refuse("ENOTEMPTY");
      this.unname(replaced, node.type === "directory");
    }
    if (node.type === "directory") table.set(moved, { ...node, parent: to.parent });
    this.touch(moved);
    // The new name may need its space while the old one is still there.
    this.setEntry(to, moved);
    return this.removeEntry(from);
  }

  private removeName(place: Place, mustBeDirectory: boolean): undefined {
    this.unname(this.table.existing(place), mustBeDirectory);
    return this.removeEntry(place);
  }

  private unname(id: string, mustBeDirectory: boolean): void {
    const { table } = this;
    const node = table.node(id);
    if (mustBeDirectory && table.directory(id).entries.size > 0) refuse("ENOTEMPTY");
    if (node.type !== "directory") table.set(id, { ...node, names: node.names - 1 });
    else table.set(id, mustBeDirectory ? { ...node, parent: undefined } : refuse("EISDIR"));
    this.touch(id);
    table.freeIfUnused(id);
  }

  private setEntry({ parent, name }: Place, id: string): undefined {
    const directory = this.table.directory(parent);
    const { after, needs } = directory.entries.has(name)
      ? { after: directory.space, needs: 0 }
      : spaceForName(directory.space, name, this.table.limits);
    this.needed += needs;
    this.table.set(parent, { ...directory, entries: new Map(directory.entries).set(name, id), space: after });
    return this.touch(parent, MODIFIED);
  }

  private removeEntry({ parent, name }: Place): undefined {
    const directory = this.table.directory(parent);
    const entries = new Map(directory.entries);
    entries.delete(name);
    this.table.set(parent, { ...directory, entries, space: withName(directory.space, name, -1, this.table.limits) });
    return this.touch(parent, MODIFIED);
  }

  private touch(id: string, change: AttributeChange = {}): undefined {
    const node = this.table.node(id);
    if (node.attributes) this.table.nodes.set(id, { ...node, attributes: changed(node.attributes, change, this.now) });
  }

  private checkLength(length: number): number {
    return length <= this.table.limits.longestFile ? length : refuse("EFBIG");
  }

  private checkUnix(): void {
    if (!this.table.limits.unix) refuse("ENOTSUP");
  }
}
