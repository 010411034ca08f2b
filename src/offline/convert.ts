// Makes a version 2 disk of a sound disk of either version, at its own size or a larger one.

import { type FormatOptions, type Layout, layoutOf, MAX_TRACKS } from "../fs/layout.ts";
import { type DiskImage, ImageError } from "../hal/image.ts";
import type { Examination } from "./check/checker.ts";
import { type WriteOptions, writeDisk } from "./tree-writer.ts";

/** The result has more than `tracks` if the files need them: version 2 takes more room for the same files. */
export function convertToUnix(
  { survey, tree }: Examination,
  tracks: number,
  format: FormatOptions,
  options: WriteOptions,
): DiskImage {
  const layoutWith = (count: number): Layout => layoutOf(count, { log: format.log, skew: format.skew, unix: true });
  const named = survey.claims.reduce((count, claim) => count + Number(claim?.owner.path !== undefined), 0);
  const roomOn = ({ totalBlocks, dataStart }: Layout): number => totalBlocks - dataStart;
  let count = tracks;
  // The root is not in the data area.
  while (count < MAX_TRACKS && roomOn(layoutWith(count)) < named - 1) count++;
  for (let step = Math.ceil(count / 100); ; step *= 2) {
    const written = writeDisk(survey, layoutWith(count), options, (writer) => writer.writeTree(tree.root));
    if (written) return written.image;
    if (count === MAX_TRACKS) throw new ImageError("the files do not fit on the largest disk");
    count = Math.min(count + step, MAX_TRACKS);
  }
}
