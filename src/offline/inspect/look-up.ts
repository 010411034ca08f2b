// Follows a path through the checker's tree. The kernel is not asked: it would spend ticks, and stop at the first damage.

import { parsePath } from "../../fs/paths/path.ts";
import { FsError } from "../../storage/errors.ts";
import { sectorOfBlock } from "../../storage/geometry.ts";
import { type Found, type FoundDirectory, positionIn } from "../check/tree-walk.ts";
import type { DiskContents } from "./disk-contents.ts";
import { headerSectorOf } from "./inspection.ts";

const MOST_LINKS = 40;

/** The sector of a header. A link at the end is not followed. A relative path starts at the directory in block `start`. */
export function lookUp(contents: DiskContents, start: number | undefined, path: string): number {
  const { root, layout } = contents;
  const parents = new Map<Found, FoundDirectory>([[root, root]]);
  let place: Found | undefined = start === undefined ? root : directoryIn(start, root, parents);
  const steps = stepsOf(path);
  let links = 0;
  for (let step = steps.pop(); step !== undefined; step = steps.pop()) {
    if (place?.type !== "directory") throw new FsError(place ? "ENOTDIR" : "ENOENT");
    const directory: FoundDirectory = place;
    const child: Found | undefined = directory.children.get(step);
    if (step === "..") place = parents.get(directory);
    else if (step === "." || step === "") continue;
    else if (child?.type === "symlink" && child.target !== undefined && steps.length > 0) {
      if (++links > MOST_LINKS) throw new FsError("ELOOP");
      if (child.target.startsWith("/")) place = root;
      steps.push(...stepsOf(child.target));
    } else {
      const damaged =
        !child && steps.length === 0 ? headerSectorOf(contents, positionIn(directory, step).path) : undefined;
      if (damaged !== undefined) return damaged;
      if (child) parents.set(child, directory);
      place = child;
    }
  }
  if (!place) throw new FsError("ENOENT");
  return layout ? sectorOfBlock(place.block, layout) : place.block;
}

/** The last step first. */
function stepsOf(path: string): string[] {
  const { directories, name, mustBeDirectory } = parsePath(path);
  return [...directories, name, ...(mustBeDirectory ? ["."] : [])].reverse();
}

/** Notes the parent of each directory that it passes. */
function directoryIn(block: number, root: FoundDirectory, parents: Map<Found, FoundDirectory>): Found | undefined {
  const waiting = [root];
  for (const directory of waiting) {
    if (directory.block === block) return directory;
    for (const child of directory.children.values()) {
      if (child.type !== "directory") continue;
      parents.set(child, directory);
      waiting.push(child);
    }
  }
  return undefined;
}
