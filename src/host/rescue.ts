// What is said and saved when an image's file is taken from under a machine that writes to it.

import { tmpdir } from "node:os";
import { basename } from "node:path";
import { ImageError } from "../hal/image.ts";
import type { FileImage } from "./file-image.ts";
import { hostPathIn } from "./host-paths.ts";
import { DISPLACEMENTS, type Displacement, type ImageFile } from "./image-file.ts";

/** Call it once the machine has halted, so that the image in memory has all the work. */
export function rescue(image: FileImage, file: ImageFile, displacement: Displacement): ImageError {
  return new ImageError(`${DISPLACEMENTS[displacement]}, so nothing more was written to it; ${save(image, file)}`);
}

function save(image: FileImage, file: ImageFile): string {
  if (!image.hasBeenWritten) return "no change had been made";
  let cause = "";
  for (const path of [file.path, hostPathIn(tmpdir(), basename(file.path))]) {
    try {
      return `the disk as nachos had it, with all its changes, is saved as ${file.saveAs(`${path}.recovered`, [image.bytes])}`;
    } catch (error) {
      if (!(error instanceof ImageError)) throw error;
      cause ||= error.message;
    }
  }
  return `the changes could not be saved elsewhere: ${cause}`;
}
