// Where a mount keeps modes, owners and times. A version 2 disk stores them, and its kernel sets the times. For a
// version 1 disk the mount remembers them until it ends.

import type { AttributeChange, Attributes, NewAttributes } from "../../fs/attributes.ts";
import type { FileStatus, FileSystem } from "../../fs/file-system.ts";
import type { Op } from "../../threads/thread.ts";
import type { Node } from "./nodes.ts";
import type { Owner, Status } from "./protocol.ts";

export interface AttributeStore {
  /** Everything that Linux is told about a node of which the file system says `status`. */
  complete(node: Node, status: FileStatus): Status;
  change(node: Node, change: AttributeChange): Op;
  /** The file system has just made the node, and was given `attributes`. */
  made(node: Node, attributes: NewAttributes): void;
  /** The file system has just changed the node's contents, or one of its names. */
  touched(node: Node, what: "contents" | "name"): void;
}

const EPOCH = { atimeNs: 0n, mtimeNs: 0n, ctimeNs: 0n };

export class StoredAttributes implements AttributeStore {
  constructor(
    private readonly fileSystem: FileSystem,
    private readonly mounter: Owner,
  ) {}

  /** A new disk belongs to user and group 0. They stand for whoever mounts it, who could otherwise change nothing. */
  complete(_: Node, status: FileStatus): Status {
    const { uid, gid } = this.mounter;
    return { mode: 0, nlink: 1, rdev: 0, ...EPOCH, ...status, uid: status.uid || uid, gid: status.gid || gid };
  }

  change(node: Node, change: AttributeChange): Op {
    return node.anyOpenFile?.setAttributes(change) ?? this.fileSystem.setAttributes(node.path, change, false);
  }

  made(): void {}

  touched(): void {}
}

export class RememberedAttributes implements AttributeStore {
  private readonly remembered = new WeakMap<Node, Partial<Attributes>>();
  private readonly defaults: Omit<Attributes, "mode" | "nlink">;

  /** `onChange` is told that something was set which will not last. */
  constructor(
    mounter: Owner,
    private readonly onChange: () => void,
  ) {
    this.defaults = { ...mounter, rdev: 0, ...timesAt(now()) };
  }

  /** One link for a directory too, which tells `find` that the count says nothing about subdirectories. */
  complete(node: Node, status: FileStatus): Status {
    const mode = node.type === "file" ? 0o644 : 0o755;
    return { ...this.defaults, mode, nlink: node.hasPath ? 1 : 0, ...this.remembered.get(node), ...status };
  }

  // biome-ignore lint/correctness/useYield: the other store waits for the disk
  *change(node: Node, { atimeNs, mtimeNs, ...others }: AttributeChange): Op {
    const ctimeNs = now();
    this.set(node, { ...others, ctimeNs });
    if (atimeNs !== undefined) this.set(node, { atimeNs: atimeNs === "now" ? ctimeNs : atimeNs });
    if (mtimeNs !== undefined) this.set(node, { mtimeNs: mtimeNs === "now" ? ctimeNs : mtimeNs });
    this.onChange();
  }

  made(node: Node, attributes: NewAttributes): void {
    this.set(node, { ...attributes, ...timesAt(now()) });
  }

  touched(node: Node, what: "contents" | "name"): void {
    const ctimeNs = now();
    this.set(node, what === "contents" ? { mtimeNs: ctimeNs, ctimeNs } : { ctimeNs });
  }

  private set(node: Node, attributes: Partial<Attributes>): void {
    this.remembered.set(node, { ...this.remembered.get(node), ...attributes });
  }
}

function now(): bigint {
  return BigInt(Date.now()) * 1_000_000n;
}

function timesAt(time: bigint): typeof EPOCH {
  return { atimeNs: time, mtimeNs: time, ctimeNs: time };
}
