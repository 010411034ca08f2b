// Walking from a directory up to the root, remembering one block at a time. Callers have the tree's shape locked.

import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Volume } from "../blocks/volume.ts";
import { Directory } from "../directories/directory.ts";
import type { ActiveFile, FileTable } from "../file-table.ts";
import { ROOT_BLOCK } from "../layout.ts";

/** Whether `directory` is `ancestor`, which is not the root, or lies anywhere under it. */
export function* isInside(volume: Volume, directory: number, ancestor: number): Op<boolean> {
  for (let block = directory, depth = 0; block !== ROOT_BLOCK; block = yield* parentOf(volume, block, ++depth)) {
    if (block === ancestor) return true;
  }
  return false;
}

/** The absolute path of a directory. */
export function* pathFromRoot(volume: Volume, table: FileTable, directory: ActiveFile): Op<string> {
  if (directory.state !== "named") throw new FsError("ENOENT", "the working directory has been removed");
  let path = "";
  for (let block = directory.block, depth = 0; block !== ROOT_BLOCK; ) {
    const parent = table.retain({ type: "directory", block: yield* parentOf(volume, block, ++depth) });
    try {
      path = `/${yield* parent.lock.hold("shared", parent.directory.nameOf(block))}${path}`;
    } finally {
      table.release(parent);
    }
    block = parent.block;
  }
  return path || "/";
}

function parentOf(volume: Volume, block: number, depth: number): Op<number> {
  if (depth > volume.layout.totalBlocks) throw volume.damage(block, "the directory is inside itself");
  return new Directory(volume, block).parent();
}
