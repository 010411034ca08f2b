import { Random } from "../../src/hal/random.ts";
import { boot, DiskImage, FsError } from "../../src/index.ts";

export const text = (string) => new TextEncoder().encode(string);
export const textOf = (bytes) => new TextDecoder().decode(bytes);
export const randomBytes = (length, seed = length) => new Random(seed).bytes(length);

export function formattedImage({ tracks = 32, log = true, skew = true } = {}) {
  const image = DiskImage.blank(tracks);
  boot(image, { format: { log, skew } }).halt();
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
