// What is to become a file on the disk, and how to write it.

import type { FileSystem } from "../../fs/file-system.ts";
import { equalBytes } from "../../hal/bytes.ts";
import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { blaming, statusIfAny, withOpenFile } from "../disk/disk-paths.ts";

interface Piece {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

export interface Contents {
  readonly size: number;
  /** What lies between them is a hole. Undefined if they were not kept, because they cannot fit. */
  readonly pieces: readonly Piece[] | undefined;
  /** For the header and the data. */
  readonly sectors: number;
  /** How many of those hold only zeros. */
  readonly zeroSectors: number;
}

/** If `sparse`, each sector's worth of zeros becomes a hole. */
export function contentsOf(bytes: Uint8Array, sparse: boolean): Contents {
  const size = bytes.length;
  const pieces = nonZeroPieces(bytes);
  const used = pieces.reduce((sum, piece) => sum + sectorsFor(piece.bytes.length), 0);
  if (sparse) return { size, pieces, sectors: 1 + used, zeroSectors: 0 };
  return { size, pieces: [{ offset: 0, bytes }], sectors: 1 + sectorsFor(size), zeroSectors: sectorsFor(size) - used };
}

export function unreadContents(size: number, sparse: boolean): Contents {
  return { size, pieces: undefined, sectors: 1 + (sparse ? 0 : sectorsFor(size)), zeroSectors: 0 };
}

function nonZeroPieces(bytes: Uint8Array): Piece[] {
  const isZero = (offset: number): boolean => bytes.subarray(offset, offset + SECTOR_SIZE).every((byte) => byte === 0);
  const pieces: Piece[] = [];
  for (let end = 0; end < bytes.length; end += SECTOR_SIZE) {
    const offset = end;
    while (!isZero(end)) end += SECTOR_SIZE;
    if (end > offset) pieces.push({ offset, bytes: new Uint8Array(bytes.subarray(offset, end)) });
  }
  return pieces;
}

export function isSameAs(bytes: Uint8Array, { size, pieces = [] }: Contents): boolean {
  const whole = new Uint8Array(size);
  for (const piece of pieces) whole.set(piece.bytes, piece.offset);
  return equalBytes(bytes, whole);
}

/** The name goes from the old file to the whole new one in one call, so a crash leaves one or the other. */
export function* writeContents(fileSystem: FileSystem, path: string, contents: Contents, exclusive = false): Op {
  const { size, pieces } = contents;
  if (!pieces) throw new FsError("ENOSPC").about(path);
  const first = pieces[0]?.bytes ?? new Uint8Array();
  if (first.length === size) return yield* fileSystem.writeFile(path, first, { exclusive });

  // Holes take several calls, so the file is built under another name.
  const old = yield* statusIfAny(fileSystem, path);
  if (old?.type === "directory" || path.endsWith("/")) throw new FsError("EISDIR").about(path);
  if (old && exclusive) throw new FsError("EEXIST").about(path);
  let draft = path.replace(/[^/]*$/, ".draft");
  while (draft === path || (yield* statusIfAny(fileSystem, draft))) draft += "~";
  yield* blaming(() => path, writeByWayOf(fileSystem, draft, path, size, pieces));
}

function* writeByWayOf(
  fileSystem: FileSystem,
  draft: string,
  path: string,
  size: number,
  pieces: readonly Piece[],
): Op {
  yield* fileSystem.create(draft, size);
  try {
    yield* withOpenFile(fileSystem, draft, function* (file): Op {
      for (const { bytes, offset } of pieces) yield* file.writeAt(bytes, offset);
    });
    yield* fileSystem.rename(draft, path);
  } catch (error) {
    if (error instanceof FsError) yield* fileSystem.remove(draft);
    throw error;
  }
}
