// The checker as the library offers it: only what is meant to stay the same from release to release.

import type { DiskImage } from "../hal/image.ts";
import { IMAGE } from "../kernel/checked/kernel.ts";
import { checkArguments } from "../kernel/checked/rules.ts";
import { checkImage as checkInFull } from "./check/checker.ts";

export interface ImageProblem {
  /** The physical sector. */
  readonly sector: number;
  /** The file or directory that it affects, if it is known to affect one. */
  readonly path: string | undefined;
  /** For people to read: the wording may change. */
  readonly message: string;
}

export interface ImageReport {
  /** Empty if the disk is sound. */
  readonly problems: readonly ImageProblem[];
  readonly files: number;
  /** The root is one of them. */
  readonly directories: number;
  readonly totalSectors: number;
  readonly freeSectors: number;
}

/**
 * Checks an image as `nachos fsck` does, as the next boot would find it, and changes nothing. Throws an ImageError if it
 * is unformatted or of a newer format.
 */
export function checkImage(...given: [image: DiskImage]): ImageReport {
  checkArguments("checkImage", { image: IMAGE }, given);
  const { problems, files, directories, totalSectors, freeSectors } = checkInFull(given[0]);
  return {
    problems: problems.map(({ sector, path, kind, message }) => ({ sector, path, message: `${kind}: ${message}` })),
    files,
    directories,
    totalSectors,
    freeSectors,
  };
}
