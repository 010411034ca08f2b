// The model's files and directories. They never change: a call makes new ones.

import type { SpecialType } from "../../fs/file-system.ts";
import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import type { Stored } from "./attributes.ts";
import type { Contents } from "./contents.ts";
import {
  blocksOfDirectory,
  blocksOfFile,
  blocksOfTarget,
  type DirectorySpace,
  EMPTY_DIRECTORY,
  type FileSpace,
  type Limits,
} from "./space.ts";

export const ROOT = "root";

interface Common {
  /** Undefined on a disk of version 1. */
  readonly attributes?: Stored | undefined;
}

/** Anything but a directory can have several names, or none. */
interface Leaf extends Common {
  readonly names: number;
}

export interface FileNode extends Leaf, FileSpace {
  readonly type: "file";
  readonly isTemporary?: boolean;
  /** Set if the last change was a write that may have had to go in pieces. */
  readonly pieces?: Pieces | undefined;
}

export interface DirectoryNode extends Common {
  readonly type: "directory";
  /** Undefined once it has been removed. */
  readonly parent: string | undefined;
  readonly entries: ReadonlyMap<string, string>;
  readonly space: DirectorySpace;
}

interface LinkNode extends Leaf {
  readonly type: "symlink";
  readonly target: string;
  readonly targetBlocks: number;
}

/** A pipe, a socket or a device, which is only a name with a type. */
interface SpecialNode extends Leaf {
  readonly type: SpecialType;
}

export type Node = FileNode | DirectoryNode | LinkNode | SpecialNode;

export function newDirectory(parent: string | undefined): DirectoryNode {
  return { type: "directory", parent, entries: new Map(), space: EMPTY_DIRECTORY };
}

export function newLink(target: string, limits: Limits): LinkNode {
  return { type: "symlink", names: 0, target, targetBlocks: blocksOfTarget(target, limits) };
}

export function mostBlocksOf(node: Node): number {
  if (node.type === "file") return blocksOfFile(node);
  if (node.type === "directory") return blocksOfDirectory(node.space, node.entries.size);
  return node.type === "symlink" ? 1 + node.targetBlocks : 1;
}

/** A write in pieces: first its length and the blocks that the file lacks, then the other blocks, in order. */
export class Pieces {
  private descriptions: string[] | undefined;

  constructor(
    /** The call's id. */
    readonly call: string,
    private readonly before: Contents,
    private readonly data: Uint8Array,
    private readonly at: number,
  ) {}

  /** What a crash in the middle may leave. */
  get halfway(): readonly string[] {
    const { before, data, at } = this;
    const first = Math.floor(at / SECTOR_SIZE);
    this.descriptions ??= Array.from(
      { length: sectorsFor(at + data.length) - first },
      (_, done) => before.written(data, at, (index) => before.isHole(index) || index < first + done).description,
    );
    return this.descriptions;
  }
}
