// A user's file, checked against the package's declarations with no other types installed.

import { boot, DiskImage, type DiskPolicy, type FileStatus, type Op } from "nachos";

const diskPolicy: DiskPolicy = (waiting) => waiting.length - 1;
const kernel = boot(DiskImage.blank(), { format: true, diskPolicy });

function* main(): Op<FileStatus> {
  // @ts-expect-error: a path is a string
  yield* kernel.fileSystem.mkdir(1);
  return yield* kernel.fileSystem.stat("/");
}

export const size: number = kernel.run(main()).size;
