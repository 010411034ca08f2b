// What is to become a file on the disk, and how to write it. It is never in memory all at once unless it is small.

import type { NewAttributes } from "../../fs/attributes.ts";
import type { FileSystem } from "../../fs/file-system.ts";
import type { ByteSource } from "../../fs/files/filling.ts";
import { concatBytes, equalBytes } from "../../hal/bytes.ts";
import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { blaming, draftBeside, entryIfAny, PIECE_BYTES, readInPieces, withOpenFile } from "../disk/disk-paths.ts";
import { isRecoverable } from "../errors.ts";
import { bytesOf, MemorySpool, type Spool } from "./spool.ts";

/** `length` bytes of the file from `offset` on, which the source has at `position`. */
interface Run {
  readonly offset: number;
  readonly position: number;
  length: number;
}

export interface Contents {
  readonly size: number;
  /** In order. What lies between them is a hole. */
  readonly runs: readonly Run[];
  /** Undefined if the bytes were not kept, because they cannot fit. */
  readonly source: Pick<ByteSource, "read"> | undefined;
  /** For the header and the data. */
  readonly sectors: number;
}

/** Without holes. */
export function wholeContents(source: ByteSource): Contents {
  const size = source.length;
  return { size, runs: [{ offset: 0, position: 0, length: size }], source, sectors: 1 + sectorsFor(size) };
}

export function unreadContents(size: number, sparse: boolean): Contents {
  return { size, runs: [], source: undefined, sectors: 1 + (sparse ? 0 : sectorsFor(size)) };
}

export function contentsOf(bytes: Uint8Array, sparse: boolean): Contents {
  if (!sparse) return wholeContents(bytesOf(bytes));
  const builder = new ContentsBuilder(new MemorySpool(), true);
  builder.add(bytes);
  return builder.finish();
}

/** Gathers a file's bytes as they come. If `sparse`, each sector's worth of zeros becomes a hole. */
export class ContentsBuilder {
  private offset = 0;
  private readonly runs: Run[] = [];
  /** The start of a sector. */
  private pending: Uint8Array = new Uint8Array();

  constructor(
    private readonly spool: Spool,
    private readonly sparse: boolean,
  ) {}

  get size(): number {
    return this.offset + this.pending.length;
  }

  add(more: Uint8Array): void {
    const bytes = this.pending.length > 0 ? concatBytes([this.pending, more]) : more;
    const end = this.sparse ? bytes.length - (bytes.length % SECTOR_SIZE) : bytes.length;
    this.keep(bytes.subarray(0, end));
    this.pending = new Uint8Array(bytes.subarray(end));
  }

  finish(): Contents {
    this.keep(this.pending);
    const { offset: size, runs, spool: source } = this;
    return { size, runs, source, sectors: runs.reduce((sum, { length }) => sum + sectorsFor(length), 1) };
  }

  private keep(bytes: Uint8Array): void {
    const { runs, spool } = this;
    for (const [start, end] of this.sparse ? nonZeroRanges(bytes) : [[0, bytes.length] as const]) {
      const last = runs.at(-1);
      if (last && last.offset + last.length === this.offset + start) last.length += end - start;
      else runs.push({ offset: this.offset + start, position: spool.length, length: end - start });
      spool.append(bytes.subarray(start, end));
    }
    this.offset += bytes.length;
  }
}

function* nonZeroRanges(bytes: Uint8Array): Generator<readonly [start: number, end: number]> {
  for (let end = 0; end < bytes.length; end += SECTOR_SIZE) {
    const start = end;
    while (!isZero(bytes, end, end + SECTOR_SIZE)) end += SECTOR_SIZE;
    if (end > start) yield [start, Math.min(end, bytes.length)];
  }
}

export function isZero(bytes: Uint8Array, start: number = 0, end: number = bytes.length): boolean {
  const last = Math.min(end, bytes.length);
  for (let at = start; at < last; at++) if (bytes[at] !== 0) return false;
  return true;
}

/** The bytes that are stored, a piece at a time, each with its offset in the file. */
function* piecesOf({ runs, source }: Contents): Generator<readonly [Uint8Array, number]> {
  for (const { offset, position, length } of runs) {
    for (let done = 0; source && done < length; done += PIECE_BYTES) {
      yield [source.read(position + done, Math.min(PIECE_BYTES, length - done)), offset + done];
    }
  }
}

/** How many of their sectors hold only zeros. It gives up, and says 0, once the others are more than `room`. */
export function zeroSectorsIn(files: readonly Contents[], room: number): number {
  let [zeros, others] = [0, 0];
  for (const contents of files) {
    if (!contents.source) return 0;
    for (const [piece] of piecesOf(contents)) {
      let used = 0;
      for (const [start, end] of nonZeroRanges(piece)) used += sectorsFor(end - start);
      zeros += sectorsFor(piece.length) - used;
      others += used;
      if (others > room) return 0;
    }
  }
  return zeros;
}

/** For contents without holes. */
export function* isSameAs(fileSystem: FileSystem, path: string, { size, runs, source }: Contents): Op<boolean> {
  const start = runs[0]?.position ?? 0;
  let [done, isSame] = [0, true];
  yield* readInPieces(fileSystem, path, (piece) => {
    isSame = done + piece.length <= size && equalBytes(piece, source?.read(start + done, piece.length) ?? piece);
    done += piece.length;
    return isSame;
  });
  return isSame && done === size;
}

/** The same contents, which tell `advance` of each byte that is taken from them. */
export function watched(contents: Contents, advance: (bytes: number) => void): Contents {
  const { source } = contents;
  if (!source) return contents;
  function read(position: number, count: number): Uint8Array {
    advance(count);
    return source?.read(position, count) ?? new Uint8Array();
  }
  return { ...contents, source: { read } };
}

/** The name goes from the old file to the whole new one in one call, so a crash leaves one or the other. */
export function* writeContents(
  fileSystem: FileSystem,
  path: string,
  contents: Contents,
  options: NewAttributes & { readonly exclusive?: boolean },
): Op {
  const { size, runs, source } = contents;
  if (!source) throw new FsError("ENOSPC").about(path);
  const { position = 0, length = 0 } = runs[0] ?? {};
  const whole = { length, read: (at: number, count: number) => source.read(position + at, count) };
  if (length === size) return yield* fileSystem.writeFile(path, whole, options);

  // Holes take several calls, so the file is built under another name.
  const old = yield* entryIfAny(fileSystem, path);
  if (old?.type === "directory" || path.endsWith("/")) throw new FsError("EISDIR").about(path);
  if (old && options.exclusive) throw new FsError("EEXIST").about(path);
  const draft = yield* draftBeside(fileSystem, path);
  yield* blaming(() => path, writeByWayOf(fileSystem, draft, path, contents, options));
}

function* writeByWayOf(
  fileSystem: FileSystem,
  draft: string,
  path: string,
  contents: Contents,
  attributes: NewAttributes,
): Op {
  yield* fileSystem.create(draft, contents.size, attributes);
  try {
    yield* withOpenFile(fileSystem, draft, function* (file): Op {
      for (const [bytes, offset] of piecesOf(contents)) yield* file.writeAt(bytes, offset);
    });
    yield* fileSystem.rename(draft, path);
  } catch (error) {
    if (isRecoverable(error)) yield* fileSystem.remove(draft);
    throw error;
  }
}
