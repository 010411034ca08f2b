/** The highest address that a program's segments may reach. Stacks come on top. */
export const MAX_PROGRAM_BYTES = 1024 * 1024;
export const STACK_BYTES = 1024;
/** Running at once. */
export const MAX_PROCESSES = 64;
/** Running at once in one process. */
export const MAX_THREADS = 16;
/** In one process, besides the console. */
export const MAX_OPEN_FILES = 64;
/** In a path given to a system call, not counting the NUL. */
export const MAX_PATH_BYTES = 1023;
/** For the words of `argv` with their NULs, and 4 for each pointer. */
export const MAX_ARGUMENT_BYTES = 4096;

/** An instruction needs its own page and its operand's. */
export const MIN_FRAMES = 2;
export const MAX_FRAMES = 1024;

export function checkFrames(frames: number): void {
  if (!Number.isInteger(frames) || frames < MIN_FRAMES || frames > MAX_FRAMES) {
    throw new RangeError(`main memory has from ${MIN_FRAMES} to ${MAX_FRAMES} frames, not ${frames}`);
  }
}
