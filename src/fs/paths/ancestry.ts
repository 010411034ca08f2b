// Walking from a directory up to the root, remembering one block at a time. Callers have the tree's shape locked.

import type { Op } from "../../threads/thread.ts";
import type { Volume } from "../blocks/volume.ts";
import { Directory } from "../directories/directory.ts";
import { ROOT_BLOCK } from "../layout.ts";

/** Whether `directory` is `ancestor`, which is not the root, or lies anywhere under it. */
export function* isInside(volume: Volume, directory: number, ancestor: number): Op<boolean> {
  for (let block = directory, depth = 0; block !== ROOT_BLOCK; block = yield* parentOf(volume, block, ++depth)) {
    if (block === ancestor) return true;
  }
  return false;
}

/** The absolute path of a directory. `nameIn` gives the name that a child has in its parent. */
export function* pathFromRoot(
  volume: Volume,
  directory: number,
  nameIn: (parent: number, child: number) => Op<string>,
): Op<string> {
  let path = "";
  for (let block = directory, depth = 0; block !== ROOT_BLOCK; ) {
    const parent = yield* parentOf(volume, block, ++depth);
    path = `/${yield* nameIn(parent, block)}${path}`;
    block = parent;
  }
  return path || "/";
}

function parentOf(volume: Volume, block: number, depth: number): Op<number> {
  if (depth > volume.layout.totalBlocks) throw volume.damage(block, "the directory is inside itself");
  return new Directory(volume, block).parent();
}
