// The checker's own reading of each kind of sector in docs/disk-format.md. It shares no decoding with the kernel, so a
// mistake in one is not hidden by the same mistake in the other.

import { BODY_SIZE, BODY_START, type Extent, type FileType, NO_BLOCK } from "../../fs/layout.ts";
import { crc32, decodeLatin1, sha256, viewOf } from "../../hal/bytes.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";
import { MAX_LOG_SLOTS } from "../../storage/commit-record.ts";

/** A seal has the number of its block in it. For bytes that are not sealed, this is any number. */
export function sealedBlockOf(bytes: Uint8Array): number {
  return (viewOf(bytes).getUint32(PAYLOAD_SIZE, true) ^ crc32(bytes.subarray(0, PAYLOAD_SIZE))) >>> 0;
}

export function passesChecksum(bytes: Uint8Array, block: number): boolean {
  return sealedBlockOf(bytes) === block;
}

export function isAllZeros(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === 0);
}

export interface Superblock {
  readonly hasMagic: boolean;
  readonly version: number;
  readonly tracks: number;
  readonly log: boolean;
  readonly skew: boolean;
}

export function superblockIn(bytes: Uint8Array): Superblock {
  const view = viewOf(bytes);
  return {
    hasMagic: decodeLatin1(bytes, 0, 8) === "NACHOSFS",
    version: view.getUint16(8, true),
    tracks: view.getUint16(10, true),
    log: bytes[12] !== 0,
    skew: bytes[13] !== 0,
  };
}

export interface Slot {
  readonly number: number;
  readonly home: number;
  readonly checksum: number;
}

/** Undefined if the sector holds something else. */
export function commitRecordIn(bytes: Uint8Array): { readonly unclean: boolean; readonly slots: Slot[] } | undefined {
  if (decodeLatin1(bytes, 0, 1) !== "L") return undefined;
  const view = viewOf(bytes);
  const slots: Slot[] = [];
  for (let number = 0; number < MAX_LOG_SLOTS; number++) {
    const home = view.getUint16(4 + 4 * number, true);
    if (home !== NO_BLOCK) slots.push({ number, home, checksum: view.getUint16(6 + 4 * number, true) });
  }
  return { unclean: bytes[1] !== 0, slots };
}

export function matchesSlot(bytes: Uint8Array, { checksum }: Slot): boolean {
  return (crc32(bytes.toReversed()) & 0xffff) === checksum;
}

/** A header, index sector, directory node or part of a long name. They start with the same fields. */
export class Tagged {
  readonly view: DataView;
  readonly kind: number;
  readonly count: number;
  readonly next: number;
  readonly height: number;
  readonly parent: number;
  readonly nextOrphan: number;
  readonly size: number;

  constructor(
    readonly block: number,
    readonly bytes: Uint8Array,
  ) {
    const view = viewOf(bytes);
    this.view = view;
    this.kind = view.getUint8(0);
    this.count = view.getUint8(1);
    this.next = view.getUint16(2, true);
    this.height = this.next;
    this.parent = view.getUint16(4, true);
    this.nextOrphan = view.getUint16(6, true);
    this.size = view.getUint32(8, true);
  }
}

/** Undefined if they make no sense. */
export function extentsIn({ view, count, next }: Tagged): Extent[] | undefined {
  if (4 * count > BODY_SIZE || (count === 0 && next !== NO_BLOCK)) return undefined;
  const extents: Extent[] = [];
  for (let at = BODY_START; extents.length < count; at += 4) {
    extents.push({ start: view.getUint16(at, true), length: view.getUint16(at + 2, true) });
  }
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

const RECORD_TYPES = ["child", "file", "directory"] as const;
/** A branch's key can be a whole rank, which is one byte longer than a leaf's. */
const LONGEST_KEY = 32;

/** Stops at the first record that makes no sense, so there may be fewer than the node's count. */
export function recordsIn({ bytes, view, count, height }: Tagged): DirectoryRecord[] {
  const records: DirectoryRecord[] = [];
  for (let at = BODY_START; records.length < count; ) {
    const keyLength = view.getUint8(at);
    const type = RECORD_TYPES[view.getUint8(at + 1)];
    const keyEnd = at + 4 + keyLength;
    const key = decodeLatin1(bytes, at + 4, keyEnd);
    const hasLongName = height === 0 && key.includes("\0");
    const end = keyEnd + (hasLongName ? 2 : 0);
    if (!type || (type === "child") !== height > 0 || keyLength > LONGEST_KEY || end > PAYLOAD_SIZE) break;
    const nameBlock = hasLongName ? view.getUint16(keyEnd, true) : undefined;
    records.push({ key, type, block: view.getUint16(at + 2, true), nameBlock });
    at = end;
  }
  return records;
}

export function namePartIn({ bytes, count }: Tagged): Uint8Array {
  return bytes.subarray(BODY_START, BODY_START + count);
}

export function keyFor(name: Uint8Array): string {
  if (name.length <= 30) return decodeLatin1(name);
  const hash = sha256(name);
  return `${decodeLatin1(name, 0, 14)}\0${decodeLatin1(hash, 0, 16)}`;
}
