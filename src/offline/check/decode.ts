// The checker's own reading of each kind of sector in docs/disk-format.md. It takes widths from the layout, but shares no
// decoding with the kernel, so a mistake in one is not hidden by the same mistake in the other.

import type { Attributes } from "../../fs/attributes.ts";
import { type Extent, type FileType, KIND_BYTE, type Layout, NO_BLOCK } from "../../fs/layout.ts";
import { crc32, decodeLatin1, sha256, viewOf } from "../../hal/bytes.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";

export function numberAt(bytes: Uint8Array, offset: number, size: number): number {
  let value = 0;
  for (let at = offset + size - 1; at >= offset; at--) value = 256 * value + (bytes[at] ?? 0);
  return value;
}

/** A seal has the number of its block in it. For bytes that are not sealed, this is any number. */
export function sealedBlockOf(bytes: Uint8Array): number {
  return (numberAt(bytes, PAYLOAD_SIZE, 4) ^ crc32(bytes.subarray(0, PAYLOAD_SIZE))) >>> 0;
}

export function passesChecksum(bytes: Uint8Array, block: number): boolean {
  return sealedBlockOf(bytes) === block;
}

export function isAllZeros(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at++) if (bytes[at] !== 0) return false;
  return true;
}

export interface Superblock {
  readonly hasMagic: boolean;
  readonly version: number;
  readonly tracks: number;
  readonly log: boolean;
  readonly skew: boolean;
}

export function superblockIn(bytes: Uint8Array): Superblock {
  return {
    hasMagic: decodeLatin1(bytes, 0, 8) === "NACHOSFS",
    version: numberAt(bytes, 8, 2),
    tracks: numberAt(bytes, 10, 2),
    log: bytes[12] !== 0,
    skew: bytes[13] !== 0,
  };
}

/** In the order of their numbers in a directory record, from 1. */
const TYPES = ["file", "directory", "symlink", "fifo", "socket", "character device", "block device"] as const;
const PLAIN_TYPES = TYPES.slice(0, 2);

function typesOn({ unix }: Layout): readonly FileType[] {
  return unix ? TYPES : PLAIN_TYPES;
}

/** A header, index sector, directory node or part of a long name. They start with the same fields. */
export class Tagged {
  readonly kind: number;
  /** Only a header has one, and the fields from `parent` on. */
  readonly type: FileType | undefined;
  readonly bodyStart: number;
  readonly count: number;
  readonly next: number;
  readonly height: number;
  readonly parent: number;
  readonly nextOrphan: number;
  readonly size: number;
  /** Undefined where the format does not count them. */
  readonly links: number | undefined;

  constructor(
    readonly block: number,
    readonly bytes: Uint8Array,
    readonly layout: Layout,
  ) {
    const { pointerSize } = layout;
    this.kind = bytes[0] ?? 0;
    this.type = typesOn(layout).find((type) => KIND_BYTE[type] === this.kind);
    this.bodyStart = this.type ? layout.headerBodyStart : layout.bodyStart;
    this.count = bytes[1] ?? 0;
    this.next = numberAt(bytes, 2, pointerSize);
    this.height = this.next;
    this.parent = numberAt(bytes, 2 + pointerSize, pointerSize);
    this.nextOrphan = numberAt(bytes, 2 + 2 * pointerSize, pointerSize);
    this.size = numberAt(bytes, 2 + 3 * pointerSize, 4);
    this.links = layout.unix ? numberAt(bytes, 15, 3) : undefined;
  }
}

export const MOST_MODE = 0o7777;

export function modeIn({ bytes, layout }: Tagged): number {
  return layout.unix ? numberAt(bytes, 18, 2) : 0;
}

/** Undefined where the format has none. */
export function attributesIn(header: Tagged): Attributes | undefined {
  const { bytes, type, size, links } = header;
  if (links === undefined) return undefined;
  const view = viewOf(bytes);
  return {
    mode: modeIn(header),
    uid: numberAt(bytes, 20, 4),
    gid: numberAt(bytes, 24, 4),
    nlink: links,
    rdev: type?.endsWith("device") ? size : 0,
    atimeNs: view.getBigInt64(28, true),
    mtimeNs: view.getBigInt64(36, true),
    ctimeNs: view.getBigInt64(44, true),
  };
}

/** As many as the body has room for, whether they make sense or not. */
export function storedExtentsIn({ bytes, count, bodyStart, layout: { pointerSize, lengthSize } }: Tagged): Extent[] {
  const extents: Extent[] = [];
  const size = pointerSize + lengthSize;
  for (let at = bodyStart; extents.length < count && at + size <= PAYLOAD_SIZE; at += size) {
    extents.push({ start: numberAt(bytes, at, pointerSize), length: numberAt(bytes, at + pointerSize, lengthSize) });
  }
  return extents;
}

/** Undefined if they make no sense. */
export function extentsIn(node: Tagged): Extent[] | undefined {
  const extents = storedExtentsIn(node);
  if (extents.length < node.count || (node.count === 0 && node.next !== NO_BLOCK)) return undefined;
  return extents.every(({ length }) => length > 0) ? extents : undefined;
}

export interface DirectoryRecord {
  /** One character for each byte, so that keys compare as their bytes do. */
  readonly key: string;
  readonly type: FileType | "child";
  readonly block: number;
  /** Only an entry with a long name has one. */
  readonly nameBlock: number | undefined;
}

/** A branch's key can be a whole rank, which is one byte longer than a leaf's. */
const LONGEST_KEY = 32;

/** Stops at the first record that makes no sense, so there may be fewer than the node's count. */
export function recordsIn({ bytes, count, height, bodyStart, layout }: Tagged): DirectoryRecord[] {
  const { pointerSize } = layout;
  const records: DirectoryRecord[] = [];
  for (let at = bodyStart; records.length < count; ) {
    const keyLength = numberAt(bytes, at, 1);
    const typeNumber = numberAt(bytes, at + 1, 1);
    const type = typeNumber === 0 ? "child" : typesOn(layout)[typeNumber - 1];
    const keyEnd = at + 2 + pointerSize + keyLength;
    const key = decodeLatin1(bytes, keyEnd - keyLength, keyEnd);
    const hasLongName = height === 0 && key.includes("\0");
    const end = keyEnd + (hasLongName ? pointerSize : 0);
    if (!type || (type === "child") !== height > 0 || keyLength > LONGEST_KEY || end > PAYLOAD_SIZE) break;
    const nameBlock = hasLongName ? numberAt(bytes, keyEnd, pointerSize) : undefined;
    records.push({ key, type, block: numberAt(bytes, at + 2, pointerSize), nameBlock });
    at = end;
  }
  return records;
}

export function namePartIn({ bytes, count, bodyStart }: Tagged): Uint8Array {
  return bytes.subarray(bodyStart, Math.min(bodyStart + count, PAYLOAD_SIZE));
}

export function keyFor(name: Uint8Array): string {
  if (name.length <= 30) return decodeLatin1(name);
  const hash = sha256(name);
  return `${decodeLatin1(name, 0, 14)}\0${decodeLatin1(hash, 0, 16)}`;
}
