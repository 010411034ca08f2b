// The repair for a disk whose files and directories are all sound: every one of them stays where it is.

import { type Layout, ROOT_BLOCK } from "../../fs/layout.ts";
import type { DiskImage } from "../../hal/image.ts";
import { runsWhere } from "../check/map-check.ts";
import type { Survey } from "../check/survey.ts";
import { NewDisk } from "./new-disk.ts";

/** Fills a newly formatted image of that `layout` with the blocks that the walk met, and a free map of them. */
export function copyInPlace({ disk, claims }: Survey, image: DiskImage, layout: Layout = disk.layout): void {
  const copy = new NewDisk(image, layout);
  const isUsed = (block: number): boolean => claims[block] !== undefined;
  for (const run of [{ start: ROOT_BLOCK, length: 1 }, ...runsWhere(disk, isUsed)]) copy.copy(disk, run, run.start);
  copy.writeFreeMap(isUsed);
}
