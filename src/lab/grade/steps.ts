// Short ways to write the graded scripts, beside those of the testers.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { Random } from "../../hal/random.ts";
import type { Call } from "../model/calls.ts";
import { close, create, open, times } from "../model/scripts.ts";
import type { Trial } from "./trial.ts";

/** The starter's limit, which holds wherever a test is not about large files. */
export const SMALL_FILE = 3840;
export const SECTORS_PER_FILE = SMALL_FILE / SECTOR_SIZE;
/** Part 2's target. */
export const LARGE_FILE = 120_000;
/** Two files of this size cannot both fit. */
export const OVER_HALF_THE_DISK = 70_000;
/** The most bytes that one write must keep whole across a crash. */
export const ATOMIC_WRITE = 1000;

export const list = (path: string = "."): Call => ({ op: "list", path });
export const rmdir = (path: string): Call => ({ op: "rmdir", path });
export const chdir = (path: string): Call => ({ op: "chdir", path });
export const length = (handle: string): Call => ({ op: "length", handle });
export const seek = (handle: string, to: number): Call => ({ op: "seek", handle, to });
export const read = (handle: string, count: number): Call => ({ op: "read", handle, count });
export const readAt = (handle: string, count: number, at: number): Call => ({ op: "read", handle, count, at });
export const write = (handle: string, data: Uint8Array): Call => ({ op: "write", handle, data });
export const writeAt = (handle: string, data: Uint8Array, at: number): Call => ({ op: "write", handle, data, at });

/** Opens a file for the calls that `body` makes on the handle. */
export function using(path: string, body: (handle: string) => Call[], handle: string = "file"): Call[] {
  return [open(path, handle), ...body(handle), close(handle)];
}

/** Writes `size` random bytes from the handle's position on. */
export function writes(trial: Trial, handle: string, size: number, chunk: number = ATOMIC_WRITE): Call[] {
  return times(Math.ceil(size / chunk), (index) => [write(handle, trial.bytes(Math.min(chunk, size - index * chunk)))]);
}

/** A file of random bytes, created at its full size, as every part allows. */
export function file(trial: Trial, path: string, size: number, handle: string = "file"): Call[] {
  return [create(path, size), ...using(path, () => writes(trial, handle, size), handle)];
}

/** Reads a whole file, and tries for more. */
export function readBack(path: string, size: number, handle: string = "file"): Call[] {
  return using(path, () => [read(handle, size + 10)], handle);
}

/** A range of at least one byte within `size`. Ends near those of sectors are the likeliest to go wrong. */
export function rangeIn(random: Random, size: number, longest: number = size): { at: number; count: number } {
  const nearEdge = (offset: number): number =>
    random.below(3) === 0 ? offset - (offset % 128) + random.between(-1, 1) : offset;
  const at = Math.min(Math.max(nearEdge(random.below(size)), 0), size - 1);
  const end = nearEdge(at + random.between(1, longest));
  return { at, count: Math.max(Math.min(end - at, size - at, longest), 1) };
}

export function randomRead({ random }: Trial, handle: string, size: number, longest: number = size): Call {
  const { at, count } = rangeIn(random, size, longest);
  return readAt(handle, count, at);
}

/** It stays within `size`. */
export function randomWrite(trial: Trial, handle: string, size: number, longest: number = size): Call {
  const { at, count } = rangeIn(trial.random, size, longest);
  return writeAt(handle, trial.bytes(count), at);
}

/** A script for each of so many threads. `handle` is a name that no other thread uses. */
export function threads(count: number, script: (handle: string, thread: number) => Call[]): Call[][] {
  return Array.from({ length: count }, (_, thread) => script(`t${thread + 1}`, thread));
}
