// Nachos' performance test, `-t`, in any size.

import { encodeUtf8 } from "../hal/bytes.ts";
import { FsError } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import type { FileCalls } from "./course/system.ts";

const FILE_NAME = "TestFile";

export interface SequentialTest {
  readonly contents: Uint8Array;
  readonly chunkSize: number;
  /** It can end the test early, by throwing. */
  readonly beforeChunk?: () => void;
}

export function classicTest(): SequentialTest {
  return { contents: encodeUtf8("1234567890".repeat(5000)), chunkSize: 10 };
}

/** Writes a file in chunks, reads it back and verifies it, and removes it. `announce` gets a line for each pass. */
export function* performanceTest(
  fileSystem: FileCalls,
  test: SequentialTest,
  announce: (line: string) => void = () => {},
): Op {
  const sizes = `${test.contents.length} byte file, in ${test.chunkSize} byte chunks`;
  announce(`Sequential write of ${sizes}`);
  yield* fileSystem.create(FILE_NAME);
  try {
    yield* writeInChunks(fileSystem, FILE_NAME, test);
    announce(`Sequential read of ${sizes}`);
    yield* verifyInChunks(fileSystem, FILE_NAME, test);
  } finally {
    yield* fileSystem.remove(FILE_NAME);
  }
}

export function* writeInChunks(fileSystem: FileCalls, path: string, test: SequentialTest): Op {
  const { contents, chunkSize, beforeChunk } = test;
  const file = yield* fileSystem.open(path);
  try {
    for (let at = 0; at < contents.length; at += chunkSize) {
      beforeChunk?.();
      yield* file.write(contents.subarray(at, at + chunkSize));
    }
  } finally {
    yield* file.close();
  }
}

export function* verifyInChunks(fileSystem: FileCalls, path: string, test: SequentialTest): Op {
  const { contents, chunkSize, beforeChunk } = test;
  const file = yield* fileSystem.open(path);
  try {
    for (let at = 0; at < contents.length; at += chunkSize) {
      beforeChunk?.();
      verify(path, yield* file.read(chunkSize), contents, at, Math.min(chunkSize, contents.length - at));
    }
  } finally {
    yield* file.close();
  }
}

/** Throws unless `actual` is the `length` bytes of `expected` that start at `from`. */
export function verify(
  path: string,
  actual: Uint8Array,
  expected: Uint8Array,
  from: number = 0,
  length: number = expected.length,
): void {
  let matching = 0;
  while (matching < length && actual[matching] === expected[from + matching]) matching++;
  if (matching < length || actual.length > length) {
    throw new FsError("EIO", "what was read is not what was written").about(path);
  }
}
