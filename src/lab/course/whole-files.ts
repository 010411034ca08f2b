// Whole files, out of the calls that every submission has.

import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { CourseOpenFile } from "./interface.ts";
import type { FileCalls } from "./system.ts";

/** The file is created at its full size, so it need not be able to grow. One that does not fit is removed again. */
export function* writeWhole(fileSystem: FileCalls, path: string, contents: Uint8Array): Op {
  yield* fileSystem.create(path, contents.length);
  try {
    yield* withFile(fileSystem, path, (file) => file.write(contents));
  } catch (error) {
    if (error instanceof FsError) yield* fileSystem.remove(path);
    throw error;
  }
}

export function readWhole(fileSystem: FileCalls, path: string): Op<Uint8Array> {
  return withFile(fileSystem, path, function* (file): Op<Uint8Array> {
    return yield* file.read(yield* file.length());
  });
}

/** After a bug in the submission the file is not closed, since a second error would hide the first. */
export function* withFile<T>(fileSystem: FileCalls, path: string, body: (file: CourseOpenFile) => Op<T>): Op<T> {
  const file = yield* fileSystem.open(path);
  let result: T;
  try {
    result = yield* body(file);
  } catch (error) {
    if (error instanceof FsError) yield* file.close();
    throw error;
  }
  yield* file.close();
  return result;
}
