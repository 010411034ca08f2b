// Writes a tree that the checker read from one disk to a new one, through the ordinary FileSystem.

import { keyOf } from "../fs/directories/names.ts";
import type { FileSystem } from "../fs/file-system.ts";
import { type Layout, NO_BLOCK, ROOT_BLOCK } from "../fs/layout.ts";
import type { OpenFile } from "../fs/open-file.ts";
import { SECTOR_SIZE } from "../hal/disk-timing.ts";
import { DiskImage } from "../hal/image.ts";
import { boot } from "../kernel/kernel.ts";
import type { BootOptions } from "../kernel/options.ts";
import { hasCode } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import type { Progress } from "./check/checker.ts";
import { MOST_MODE } from "./check/decode.ts";
import type { Run } from "./check/file-check.ts";
import type { Survey } from "./check/survey.ts";
import type { Found, FoundDirectory, FoundFile } from "./check/tree-walk.ts";

/** No more of a file than this is in memory beside the two images. */
const BLOCKS_PER_WRITE = 2048;

export interface WriteOptions {
  /** For the machine that writes. Its clock gives the times of whatever has none. */
  readonly boot: BootOptions;
  /** For whatever has no attributes of its own. */
  readonly owner: { readonly uid: number; readonly gid: number };
  /** Such things are for that owner alone: nothing says who else might read them. */
  readonly isPrivate: boolean;
  readonly progress?: Progress | undefined;
}

/** Runs `body` on a new disk. Undefined if it fails for lack of space. */
export function writeDisk<T>(
  source: Survey,
  layout: Layout,
  options: WriteOptions,
  body: (writer: TreeWriter) => Op<T>,
): { image: DiskImage; result: T } | undefined {
  const image = DiskImage.blank(layout.tracks);
  const time = { now: options.boot.clock?.() ?? 0n };
  // Without placement, files are packed with no gaps between them, so none needs more extents than it had.
  const kernel = boot(image, { ...options.boot, format: layout, placement: false, clock: () => time.now });
  try {
    const result = kernel.run(body(new TreeWriter(source, kernel.fileSystem, layout, time, options)));
    kernel.halt();
    return { image, result };
  } catch (error) {
    if (hasCode(error, "ENOSPC")) return undefined;
    throw error;
  }
}

export class TreeWriter {
  /** By header on the old disk, the path that a file with several names got first. */
  private readonly firstPaths = new Map<number, string>();
  private blocksWritten = 0;

  constructor(
    private readonly source: Survey,
    private readonly fileSystem: FileSystem,
    private readonly layout: Layout,
    /** What the new disk's clock shows. Setting it is the only way to give a file its old time of change. */
    private readonly time: { now: bigint },
    private readonly options: WriteOptions,
  ) {}

  /**
   * Fails with ENOSPC unless all fits. It leaves out the files that share blocks with others, which could need any
   * amount of room, and returns them.
   */
  *writeTree(root: FoundDirectory): Op<FoundFile[]> {
    const leftOut: FoundFile[] = [];
    // Names before data: adding a name needs spare blocks for a moment, which a disk full of data would not have.
    yield* this.inEachDirectory(root, (child) => this.makeEntry(child, leftOut));
    yield* this.inEachDirectory(root, (child) => this.finish(child));
    yield* this.copyAttributes(root, "/");
    return leftOut;
  }

  /** Returns false if there is no room for it. */
  *makeEmptyDirectory(directory: FoundDirectory): Op<boolean> {
    if (!(yield* fits(this.fileSystem.mkdir(directory.position.path)))) return false;
    yield* this.copyAttributes(directory, directory.position.path);
    return true;
  }

  /** Writes as much of a file as fits. Returns how long it came out, or undefined if none of its data fits. */
  *writeWhatFits(file: FoundFile): Op<number | undefined> {
    const { fileSystem } = this;
    const { path } = file.position;
    if (!(yield* fits(fileSystem.create(path)))) return undefined;
    const handle = yield* fileSystem.open(path);
    let isWhole = true;
    for (const run of piecesOf(file.runs, BLOCKS_PER_WRITE)) {
      if (yield* fits(this.writeRuns(handle, file, [run]))) continue;
      isWhole = yield* fits(this.writeRuns(handle, file, piecesOf([run], 1)));
      if (!isWhole) break;
    }
    if (isWhole) yield* handle.truncate(file.size);
    const length = yield* handle.length();
    yield* handle.close();
    const isKept = isWhole || length > 0;
    yield* isKept ? this.copyAttributes(file, path) : fileSystem.remove(path);
    return isKept ? length : undefined;
  }

  /** Makes each directory the working directory in turn, so neither paths nor the call stack grow with the depth. */
  private *inEachDirectory(root: FoundDirectory, visit: (child: Found) => Op): Op {
    const steps: (FoundDirectory | "up")[] = [root];
    for (let step = steps.pop(); step; step = steps.pop()) {
      yield* this.fileSystem.chdir(step === "up" ? ".." : step.position.name || "/");
      if (step === "up") continue;
      const children = inRankOrder(step);
      for (const child of children) yield* visit(child);
      steps.push("up");
      for (const child of children.reverse()) if (child.type === "directory") steps.push(child);
    }
  }

  private *makeEntry(child: Found, leftOut: FoundFile[]): Op {
    const { fileSystem, firstPaths } = this;
    const { name, path } = child.position;
    const firstPath = firstPaths.get(child.block);
    this.count(1);
    if (child.type === "directory") return yield* fileSystem.mkdir(name);
    if (child.sharesBlocks) leftOut.push(child);
    else if (firstPath !== undefined) yield* fileSystem.link(firstPath, name);
    else if (child.type === "file") yield* fileSystem.create(name, child.size);
    else if (child.type === "symlink") yield* fileSystem.symlink(child.target ?? "", name);
    else yield* fileSystem.mknod(name, child.type, { rdev: this.source.disk.attributesOf(child.block)?.rdev });
    if (!child.sharesBlocks && firstPath === undefined && this.source.linked.has(child.block))
      firstPaths.set(child.block, path);
  }

  /** All names have been made, so nothing changes a time after this. */
  private *finish(child: Found): Op {
    const { name, path } = child.position;
    if (child.type !== "directory") {
      if (child.sharesBlocks || (this.firstPaths.get(child.block) ?? path) !== path) return;
      if (child.runs.length > 0) {
        const handle = yield* this.fileSystem.open(name);
        yield* this.writeRuns(handle, child, piecesOf(child.runs, BLOCKS_PER_WRITE));
        yield* handle.close();
      }
    }
    yield* this.copyAttributes(child, name);
  }

  private *writeRuns(handle: OpenFile, { size }: FoundFile, runs: Iterable<Run>): Op {
    for (const run of runs) {
      const offset = run.index * SECTOR_SIZE;
      yield* handle.writeAt(this.source.disk.readExtent(run).subarray(0, size - offset), offset);
      this.count(run.length);
    }
  }

  private *copyAttributes({ block, type }: Found, path: string): Op {
    if (!this.layout.unix) return;
    const { fileSystem, options, time } = this;
    const own = block === NO_BLOCK ? undefined : this.source.disk.attributesOf(block);
    if (!own) {
      const privateMode = type === "directory" ? 0o700 : 0o600;
      const mode = options.isPrivate && block !== ROOT_BLOCK ? privateMode : undefined;
      return yield* fileSystem.setAttributes(path, { ...options.owner, mode }, false);
    }
    const { mode, uid, gid, atimeNs, mtimeNs, ctimeNs } = own;
    const { now } = time;
    time.now = ctimeNs;
    yield* fileSystem.setAttributes(path, { mode: mode & MOST_MODE, uid, gid, atimeNs, mtimeNs }, false);
    time.now = now;
  }

  private count(blocks: number): void {
    this.blocksWritten += blocks;
    this.options.progress?.(this.blocksWritten, this.source.claimed);
  }
}

/** Runs a call, and returns false if it fails for lack of space. */
function* fits(call: Op<unknown>): Op<boolean> {
  try {
    yield* call;
    return true;
  } catch (error) {
    if (hasCode(error, "ENOSPC")) return false;
    throw error;
  }
}

function* piecesOf(runs: readonly Run[], most: number): Iterable<Run> {
  for (const { index, start, length } of runs) {
    for (let done = 0; done < length; done += most) {
      yield { index: index + done, start: start + done, length: Math.min(most, length - done) };
    }
  }
}

/** Names that are added in the directory's own order leave full sectors behind them. */
function inRankOrder({ children }: FoundDirectory): Found[] {
  return Array.from(children.values(), (child) => ({ child, key: keyOf(child.position.name) }))
    .sort((a, b) => a.key.length - b.key.length || (a.key < b.key ? -1 : 1))
    .map(({ child }) => child);
}
