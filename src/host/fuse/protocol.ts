// The messages that Linux and a FUSE file system exchange, as <linux/fuse.h> lays them out. Fields have fixed widths
// and explicit padding, so the bytes are the same on x64 and arm64.

import { constants } from "node:os";
import type { AttributeChange, Attributes } from "../../fs/attributes.ts";
import type { DiskUsage, FileStatus } from "../../fs/file-system.ts";
import type { FileType } from "../../fs/layout.ts";
import { concatBytes, decodeUtf8, encodeUtf8, isUtf8, viewOf } from "../../hal/bytes.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";

export const OPCODE = {
  lookup: 1,
  forget: 2,
  getattr: 3,
  setattr: 4,
  readlink: 5,
  symlink: 6,
  mknod: 8,
  mkdir: 9,
  unlink: 10,
  rmdir: 11,
  rename: 12,
  link: 13,
  open: 14,
  read: 15,
  write: 16,
  statfs: 17,
  release: 18,
  fsync: 20,
  init: 26,
  opendir: 27,
  readdir: 28,
  releasedir: 29,
  fsyncdir: 30,
  access: 34,
  create: 35,
  interrupt: 36,
  destroy: 38,
  batchForget: 42,
  rename2: 45,
  syncfs: 50,
} as const;

export const ROOT_ID = 1;
export const PERMISSION_BITS = 0o7777;
/** What a mode has above its permissions. */
const TYPE_BITS: Readonly<Record<FileType, number>> = {
  fifo: 0o010000,
  "character device": 0o020000,
  directory: 0o040000,
  "block device": 0o060000,
  file: 0o100000,
  symlink: 0o120000,
  socket: 0o140000,
};
const SECOND_NS = 1_000_000_000n;

/** The most that Linux sends in one write. It also splits a write that touches more than 256 pages of memory. */
const MAX_WRITE = 2 ** 20;
/** With room for the headers. */
export const MAX_REQUEST_BYTES = MAX_WRITE + 4096;

const HEADER_BYTES = 40;
/** Nobody else changes the disk, so the names and attributes that Linux remembers stay true. */
const CACHE_SECONDS = 86400;

/** A request is refused with an errno that the file system itself does not have. */
export class Refusal extends Error {
  constructor(readonly code: Errno) {
    super(code);
  }
}

export type Errno = keyof typeof constants.errno;

export type Owner = Pick<Attributes, "uid" | "gid">;
export type Status = FileStatus & Attributes;

export interface ListedEntry {
  readonly name: string;
  readonly type: FileType;
  readonly sector: number;
}

export function typeIn(mode: number): FileType {
  const type = (Object.keys(TYPE_BITS) as FileType[]).find((each) => TYPE_BITS[each] === (mode & ~PERMISSION_BITS));
  if (!type) throw new Refusal("EINVAL");
  return type;
}

/** One request. Its body is read from first field to last. */
export class Request {
  readonly opcode: number;
  readonly nodeId: number;
  private readonly unique: bigint;
  private readonly view: DataView;
  private at = HEADER_BYTES;

  constructor(private readonly bytes: Uint8Array) {
    this.view = viewOf(bytes);
    this.opcode = this.view.getUint32(4, true);
    this.unique = this.view.getBigUint64(8, true);
    this.nodeId = Number(this.view.getBigUint64(16, true));
  }

  /** Of the process that asks. */
  get caller(): Owner {
    return { uid: this.view.getUint32(24, true), gid: this.view.getUint32(28, true) };
  }

  uint32(): number {
    return this.view.getUint32(this.advance(4), true);
  }

  int64(): bigint {
    return this.view.getBigInt64(this.advance(8), true);
  }

  /** An offset too large for a number is still beyond the end of any file. */
  uint64(): number {
    return Math.min(Number(this.view.getBigUint64(this.advance(8), true)), Number.MAX_SAFE_INTEGER);
  }

  skip(count: number): this {
    this.advance(count);
    return this;
  }

  data(count: number): Uint8Array {
    return this.bytes.subarray(this.advance(count), this.at);
  }

  /** A name that is not UTF-8 is refused with `code`, since decoding would turn it into another name. */
  name(code: "ENOENT" | "EILSEQ"): string {
    const bytes = this.data(this.bytes.indexOf(0, this.at) - this.at);
    this.skip(1);
    if (!isUtf8(bytes)) throw new Refusal(code);
    return decodeUtf8(bytes);
  }

  reply(body: Uint8Array, errno: number = 0): Uint8Array {
    const header = new Writer(16).uint32(16 + body.length, -errno).uint64(this.unique);
    return concatBytes([header.bytes, body]);
  }

  refuse(code: Errno): Uint8Array {
    return this.reply(new Uint8Array(), constants.errno[code]);
  }

  private advance(count: number): number {
    this.at += count;
    return this.at - count;
  }
}

/** Fills a structure from its first field on. What is left stays zero. */
class Writer {
  readonly bytes: Uint8Array;
  private readonly view: DataView;
  private at = 0;

  constructor(size: number) {
    this.bytes = new Uint8Array(size);
    this.view = viewOf(this.bytes);
  }

  uint32(...values: number[]): this {
    for (const value of values) {
      this.view.setUint32(this.at, value, true);
      this.at += 4;
    }
    return this;
  }

  uint64(...values: (number | bigint)[]): this {
    for (const value of values) {
      this.view.setBigUint64(this.at, BigInt(value), true);
      this.at += 8;
    }
    return this;
  }

  status({ type, sector, size, nlink, mode, uid, gid, rdev, atimeNs, mtimeNs, ctimeNs }: Status): this {
    const [BLOCK_SIZE, BEST_TRANSFER] = [512, 4096];
    const times = [atimeNs, mtimeNs, ctimeNs];
    return this.uint64(sector, size, Math.ceil(size / BLOCK_SIZE))
      .uint64(...times.map((time) => (time - fractionOf(time)) / SECOND_NS))
      .uint32(...times.map((time) => Number(fractionOf(time))))
      .uint32(TYPE_BITS[type] | mode, nlink, uid, gid, rdev, BEST_TRANSFER);
  }
}

/** Before 1970 the seconds are negative, and the nanoseconds still count forwards. */
function fractionOf(time: bigint): bigint {
  return ((time % SECOND_NS) + SECOND_NS) % SECOND_NS;
}

/** The nearest time that the disk can hold, which is one from 1677 to 2262. */
function timeOf(seconds: bigint, nanoseconds: number): bigint {
  const [time, latest] = [seconds * SECOND_NS + BigInt(nanoseconds), 2n ** 63n - 1n];
  if (time > latest) return latest;
  return time < -latest ? -latest : time;
}

/** Agrees on the protocol's version, and on those of our wishes that this Linux can meet. */
export function negotiate(request: Request): Uint8Array {
  const [MAJOR, OLDEST_MINOR, MINOR] = [7, 23, 39];
  const [BIG_WRITES, MAX_PAGES, MORE_FLAGS] = [1 << 5, 1 << 22, 1 << 30];
  const DIRECT_IO_ALLOWS_MMAP = 1 << 4;
  const [major, minor] = [request.uint32(), request.uint32()];
  // A later Linux then asks again, in our version.
  if (major > MAJOR) return new Writer(64).uint32(MAJOR, MINOR).bytes;
  if (major < MAJOR || minor < OLDEST_MINOR) throw new Refusal("EPROTO");
  const [readAhead, flags] = [request.uint32(), request.uint32()];
  const moreFlags = flags & MORE_FLAGS ? request.uint32() : 0;
  return new Writer(64)
    .uint32(MAJOR, Math.min(minor, MINOR), readAhead, flags & (BIG_WRITES | MAX_PAGES | MORE_FLAGS))
    .uint32(0, MAX_WRITE, 1, MAX_WRITE / 4096, moreFlags & DIRECT_IO_ALLOWS_MMAP).bytes;
}

export interface Changes extends AttributeChange {
  readonly size?: number;
}

/** The body of a setattr, whose first field has a bit for each of the others that counts. */
export function readChanges(request: Request): Changes {
  const valid = request.uint32();
  const size = request.skip(12).uint64();
  const [accessSeconds, modifySeconds] = [request.skip(8).int64(), request.int64()];
  const atimeNs = timeOf(accessSeconds, request.skip(8).uint32());
  const mtimeNs = timeOf(modifySeconds, request.uint32());
  const [mode, uid, gid] = [request.skip(4).uint32(), request.skip(4).uint32(), request.uint32()];
  const byBit: Changes[] = [
    { mode: mode & PERMISSION_BITS },
    { uid },
    { gid },
    { size },
    { atimeNs },
    { mtimeNs },
    {},
    { atimeNs: "now" },
    { mtimeNs: "now" },
  ];
  return byBit.reduce((all, change, bit) => (valid & (1 << bit) ? Object.assign(all, change) : all), {});
}

/** The fields that a read and a write share. */
export interface Transfer {
  readonly handle: number;
  readonly position: number;
  readonly count: number;
  /** It fills or empties Linux's page cache, which only mappings use. */
  readonly isForPageCache: boolean;
  /** A write by a process that may not keep the set-id bits. */
  readonly dropsSetId: boolean;
}

/** A write's data comes next. */
export function readTransfer(request: Request): Transfer {
  const [WRITE_FROM_CACHE, HAS_LOCK_OWNER, WRITE_DROPS_SET_ID] = [1, 2, 4];
  const [handle, position, count, flags] = [request.uint64(), request.uint64(), request.uint32(), request.uint32()];
  request.skip(16);
  // A read that a process makes for itself names that process as a lock owner.
  const isForPageCache = request.opcode === OPCODE.read ? !(flags & HAS_LOCK_OWNER) : (flags & WRITE_FROM_CACHE) !== 0;
  return { handle, position, count, isForPageCache, dropsSetId: (flags & WRITE_DROPS_SET_ID) !== 0 };
}

/** A reply has the number of its request, and a notice has 0. */
export function isNotice(message: Uint8Array): boolean {
  return viewOf(message).getBigUint64(8, true) === 0n;
}

/** Not a reply, but a notice to Linux to drop what it holds of a node. It writes changed pages back first. */
export function encodeInvalidation(nodeId: number, what: "attributes" | "pages"): Uint8Array {
  const [SIZE, INVALIDATE_INODE] = [40, 2];
  return new Writer(SIZE).uint32(SIZE, INVALIDATE_INODE).uint64(0, nodeId, what === "pages" ? 0 : -1, 0).bytes;
}

/** A notice to forget those of the nodes that no program is using. Linux before 6.18 refuses it. */
export function encodePrune(nodeIds: readonly number[]): Uint8Array {
  const [size, PRUNE] = [32 + 8 * nodeIds.length, 9];
  return new Writer(size)
    .uint32(size, PRUNE)
    .uint64(0)
    .uint32(nodeIds.length, 0)
    .uint64(0, ...nodeIds).bytes;
}

/** A handle from `name_to_handle_at` holds the id and the generation, and opens a file only if both match. */
export function encodeEntry(nodeId: number, generation: number, status: Status): Uint8Array {
  return new Writer(128).uint64(nodeId, generation, CACHE_SECONDS, CACHE_SECONDS).uint32(0, 0).status(status).bytes;
}

export function encodeStatus(status: Status): Uint8Array {
  return new Writer(104).uint64(CACHE_SECONDS).uint32(0, 0).status(status).bytes;
}

/** Files are opened for direct I/O, which takes each read and write past Linux's page cache. */
export function encodeOpened(handle: number, type: FileType): Uint8Array {
  const DIRECT_IO = 1;
  return new Writer(16).uint64(handle).uint32(type === "file" ? DIRECT_IO : 0).bytes;
}

export function encodeWritten(count: number): Uint8Array {
  return new Writer(8).uint32(count).bytes;
}

/** Any free sector can become a file's header, so there are as many inodes as sectors. */
export function encodeUsage({ totalSectors, freeSectors }: DiskUsage, longestName: number): Uint8Array {
  return new Writer(80)
    .uint64(totalSectors, freeSectors, freeSectors, totalSectors, freeSectors)
    .uint32(SECTOR_SIZE, longestName, SECTOR_SIZE).bytes;
}

/** As many entries from `start` on as fit in `room` bytes. Each carries the place of the next. */
export function encodeListing(entries: readonly ListedEntry[], start: number, room: number): Uint8Array {
  const FIXED_BYTES = 24;
  const records: Uint8Array[] = [];
  let used = 0;
  for (const { name, type, sector } of entries.slice(start)) {
    const nameBytes = encodeUtf8(name);
    const record = new Writer(FIXED_BYTES + Math.ceil(nameBytes.length / 8) * 8);
    used += record.bytes.length;
    if (used > room) break;
    record.uint64(sector, start + records.length + 1).uint32(nameBytes.length, TYPE_BITS[type] >> 12);
    record.bytes.set(nameBytes, FIXED_BYTES);
    records.push(record.bytes);
  }
  return concatBytes(records);
}
