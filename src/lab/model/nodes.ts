// The model's files and directories. They never change: a call makes new ones.

import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import type { Contents } from "./contents.ts";
import { blocksOfDirectory, blocksOfFile, type DirectorySpace, EMPTY_DIRECTORY, type FileSpace } from "./space.ts";

export const ROOT = "root";

export interface FileNode extends FileSpace {
  readonly type: "file";
  readonly isNamed: boolean;
  /** Set if the last change was a write that may have had to go in pieces. */
  readonly pieces?: Pieces | undefined;
}

export interface DirectoryNode {
  readonly type: "directory";
  /** Undefined once it has been removed. */
  readonly parent: string | undefined;
  readonly entries: ReadonlyMap<string, string>;
  readonly space: DirectorySpace;
}

export type Node = FileNode | DirectoryNode;

export function newDirectory(parent: string | undefined): DirectoryNode {
  return { type: "directory", parent, entries: new Map(), space: EMPTY_DIRECTORY };
}

export function mostBlocksOf(node: Node): number {
  return node.type === "file" ? blocksOfFile(node) : blocksOfDirectory(node.space, node.entries.size);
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
