// Writes a tree that was read from a damaged disk to a new one, through the ordinary FileSystem.

import { keyOf } from "../fs/directories/names.ts";
import type { FileSystem } from "../fs/file-system.ts";
import { SECTOR_SIZE } from "../hal/disk-timing.ts";
import { hasCode } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import type { Run } from "./check/file-check.ts";
import type { OfflineDisk } from "./check/offline-disk.ts";
import type { Found, FoundDirectory, FoundFile } from "./check/tree-walk.ts";

export class TreeWriter {
  constructor(
    private readonly source: OfflineDisk,
    private readonly fileSystem: FileSystem,
  ) {}

  /**
   * Fails with ENOSPC unless all fits. It leaves out the files that share blocks with others, which could need any
   * amount of room, and returns them.
   */
  *writeTree(root: FoundDirectory): Op<FoundFile[]> {
    const leftOut: FoundFile[] = [];
    // Names before data: adding a name needs spare blocks for a moment, which a disk full of data would not have.
    yield* this.inEachDirectory(root, (children) => this.makeEntries(children, leftOut));
    yield* this.inEachDirectory(root, (children) => this.fillFiles(children));
    return leftOut;
  }

  /** Writes as much of a file as fits. Returns how long it came out, or undefined if none of its data fits. */
  *writeWhatFits(file: FoundFile): Op<number | undefined> {
    const { fileSystem } = this;
    const { path } = file.position;
    if (!(yield* fits(fileSystem.create(path)))) return undefined;
    const handle = yield* fileSystem.open(path);
    let isWhole = true;
    for (const block of blocksOf(file)) {
      isWhole = yield* fits(handle.writeAt(this.bytesOf(block, file), block.index * SECTOR_SIZE));
      if (!isWhole) break;
    }
    if (isWhole) yield* handle.truncate(file.size);
    const length = yield* handle.length();
    yield* handle.close();
    if (isWhole || length > 0) return length;
    yield* fileSystem.remove(path);
    return undefined;
  }

  /** Makes each directory the working directory in turn, so neither paths nor the call stack grow with the depth. */
  private *inEachDirectory(root: FoundDirectory, visit: (children: Found[]) => Op): Op {
    const steps: (FoundDirectory | "up")[] = [root];
    for (let step = steps.pop(); step; step = steps.pop()) {
      yield* this.fileSystem.chdir(step === "up" ? ".." : step.position.name || "/");
      if (step === "up") continue;
      // Names that are added in key order leave full sectors behind them.
      const children = [...step.children.values()].sort(byKey);
      yield* visit(children);
      steps.push("up", ...children.filter((child) => child.type === "directory").reverse());
    }
  }

  private *makeEntries(children: readonly Found[], leftOut: FoundFile[]): Op {
    for (const child of children) {
      if (child.type === "directory") yield* this.fileSystem.mkdir(child.position.name);
      else if (child.sharesBlocks) leftOut.push(child);
      else yield* this.fileSystem.create(child.position.name, child.size);
    }
  }

  private *fillFiles(children: readonly Found[]): Op {
    for (const file of children) {
      if (file.type !== "file" || file.sharesBlocks || file.runs.length === 0) continue;
      const handle = yield* this.fileSystem.open(file.position.name);
      for (const run of file.runs) yield* handle.writeAt(this.bytesOf(run, file), run.index * SECTOR_SIZE);
      yield* handle.close();
    }
  }

  private bytesOf(run: Run, { size }: FoundFile): Uint8Array {
    return this.source.readExtent(run).subarray(0, size - run.index * SECTOR_SIZE);
  }
}

/** Runs a call, and returns false if it fails for lack of space. */
export function* fits(call: Op<unknown>): Op<boolean> {
  try {
    yield* call;
    return true;
  } catch (error) {
    if (hasCode(error, "ENOSPC")) return false;
    throw error;
  }
}

function* blocksOf({ runs }: FoundFile): Iterable<Run> {
  for (const { index, start, length } of runs) {
    for (let offset = 0; offset < length; offset++) yield { index: index + offset, start: start + offset, length: 1 };
  }
}

function byKey(a: Found, b: Found): number {
  return keyOf(a.position.name) < keyOf(b.position.name) ? -1 : 1;
}
