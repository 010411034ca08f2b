// Makes a version 2 disk of a sound disk of either version, at its own size or a larger one.

import { type FormatOptions, layoutOf, MAX_TRACKS } from "../fs/layout.ts";
import { type DiskImage, ImageError } from "../hal/image.ts";
import type { Examination } from "./check/checker.ts";
import { blocksNeeded, roomOn, type WriteOptions, writeTree } from "./write/tree-writer.ts";

/** The result has more than `tracks` if the files need them: version 2 takes more room for the same files. */
export function convertToUnix(
  { survey, tree }: Examination,
  tracks: number,
  { log, skew }: FormatOptions,
  options: WriteOptions,
): DiskImage {
  const format = { log, skew, unix: true };
  const needed = blocksNeeded(survey, tree.root, layoutOf(tracks, format));
  for (let count = tracks; count <= MAX_TRACKS; count++) {
    const layout = layoutOf(count, format);
    if (roomOn(layout) >= needed) return writeTree(survey, tree.root, layout, options);
  }
  throw new ImageError("the files do not fit on the largest disk");
}
