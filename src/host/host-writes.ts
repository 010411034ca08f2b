// The steps that every careful write to the host shares, whether it is of an image or of an output.

import * as fs from "node:fs";
import { isHostError } from "./host-error.ts";

/** A position of null is the descriptor's own. */
export function writeFully(descriptor: number, bytes: Uint8Array, position: number | null): void {
  for (let done = 0; done < bytes.length; ) {
    try {
      done += fs.writeSync(descriptor, bytes, done, bytes.length - done, position === null ? null : position + done);
    } catch (error) {
      // A pipe that another program left non-blocking is full.
      if (!isHostError(error, "EAGAIN")) throw error;
      Bun.sleepSync(1);
    }
  }
}

/** Fills `bytes`, and returns the part of it that the file had. */
export function readFully(descriptor: number, bytes: Uint8Array, position: number): Uint8Array {
  let done = 0;
  while (done < bytes.length) {
    const count = fs.readSync(descriptor, bytes, done, bytes.length - done, position + done);
    if (count === 0) break;
    done += count;
  }
  return bytes.subarray(0, done);
}

export function withDescriptor<T>(path: string, flags: number | string, use: (descriptor: number) => T): T {
  const descriptor = fs.openSync(path, flags);
  try {
    return use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The set-id bits are left behind: they were granted to the old contents. */
export function copyPermissions({ mode, uid, gid }: fs.Stats, to: number): void {
  ifHostAllows(() => fs.fchownSync(to, -1, gid));
  ifHostAllows(() => fs.fchownSync(to, uid, -1));
  ifHostAllows(() => fs.fchmodSync(to, mode & 0o777));
}

/** Makes a file's contents, or the names in a folder, last through a loss of the host's power. */
export function syncPath(path: string): void {
  ifHostAllows(() => withDescriptor(path, fs.constants.O_RDONLY, fs.fsyncSync));
}

/** For steps that some users and some file systems cannot take. Real failures, such as EIO, still count. */
export function ifHostAllows(step: () => void): void {
  try {
    step();
  } catch (error) {
    if (!isHostError(error, "EPERM", "EACCES", "EINVAL", "EISDIR", "ENOTSUP", "ENOSYS")) throw error;
  }
}
