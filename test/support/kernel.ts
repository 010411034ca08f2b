import { expect } from "bun:test";
import { Random } from "../../src/hal/random.ts";
import { boot, DiskImage, FsError } from "../../src/index.ts";
import { checkImage } from "../../src/offline/check/checker.ts";

export const text = (string) => new TextEncoder().encode(string);
export const textOf = (bytes) => new TextDecoder().decode(bytes);
export const randomBytes = (length, seed = length) => new Random(seed).bytes(length);

export function formattedImage({ tracks = 32, log = true, skew = true, unix = false } = {}) {
  const image = DiskImage.blank(tracks);
  boot(image, { format: { log, skew, unix } }).halt();
  return image;
}

/** Boots `image`, runs the generator function `body(fileSystem, kernel)`, halts, and returns the body's result. */
export function onImage(image, body, options = {}) {
  const kernel = boot(image, options);
  const result = kernel.run(body(kernel.fileSystem, kernel));
  kernel.halt();
  return result;
}

/** The error code that a call fails with, or "ok". */
export function* codeOf(call) {
  try {
    yield* call;
    return "ok";
  } catch (error) {
    if (error instanceof FsError) return error.code;
    throw error;
  }
}

/** Like `onImage`, on a new disk unless `options.image` is given, and the disk must check clean afterwards. */
export function onDisk(body, { tracks, log, image = formattedImage({ tracks, log }), ...options } = {}) {
  const result = onImage(image, body, options);
  expect(checkImage(image).problems).toEqual([]);
  return result;
}

/** Runs `body(index)` on `count` threads at once, and returns their results. */
export function* inThreads(kernel, count, body) {
  const threads = [];
  for (let index = 0; index < count; index++) threads.push(yield* kernel.fork(`thread ${index}`, body(index)));
  const results = [];
  for (const thread of threads) results.push(yield* kernel.join(thread));
  return results;
}

export function* freeSectors(fileSystem) {
  return (yield* fileSystem.usage()).freeSectors;
}

export function* namesIn(fileSystem, path) {
  return (yield* fileSystem.list(path)).map(({ name }) => name);
}

/** Creates a file with these contents and opens it. */
export function* openNew(fileSystem, path, contents = new Uint8Array()) {
  yield* fileSystem.writeFile(path, contents);
  return yield* fileSystem.open(path);
}

/** Appends to a new file until not one sector is free. */
export function* fillDisk(fileSystem, path = "/filler") {
  const file = yield* openNew(fileSystem, path);
  for (const sectors of [256, 16, 1]) while ((yield* codeOf(file.write(new Uint8Array(sectors * 128)))) === "ok");
  yield* file.close();
}
