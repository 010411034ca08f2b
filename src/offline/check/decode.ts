// The checker's own reading of each kind of sector in docs/disk-format.md. It shares no decoding with the kernel, so a
// mistake in one is not hidden by the same mistake in the other.

import { BODY_SIZE, BODY_START, type Extent, type FileType, NO_BLOCK } from "../../fs/layout.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";
import { MAX_LOG_SLOTS } from "../../storage/commit-record.ts";

export function passesChecksum(bytes: Buffer, block: number): boolean {
  return bytes.readUInt32LE(PAYLOAD_SIZE) === (Bun.hash.crc32(bytes.subarray(0, PAYLOAD_SIZE)) ^ block) >>> 0;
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

export function superblockIn(bytes: Buffer): Superblock {
  return {
    hasMagic: bytes.toString("latin1", 0, 8) === "NACHOSFS",
    version: bytes.readUInt16LE(8),
    tracks: bytes.readUInt16LE(10),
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
export function commitRecordIn(bytes: Buffer): { readonly unclean: boolean; readonly slots: Slot[] } | undefined {
  if (bytes.toString("latin1", 0, 1) !== "L") return undefined;
  const slots: Slot[] = [];
  for (let number = 0; number < MAX_LOG_SLOTS; number++) {
    const home = bytes.readUInt16LE(4 + 4 * number);
    if (home !== NO_BLOCK) slots.push({ number, home, checksum: bytes.readUInt16LE(6 + 4 * number) });
  }
  return { unclean: bytes[1] !== 0, slots };
}

export function matchesSlot(bytes: Buffer, { checksum }: Slot): boolean {
  return (Bun.hash.crc32(bytes.toReversed()) & 0xffff) === checksum;
}

/** A header, index sector, directory node or part of a long name. They start with the same fields. */
export class Tagged {
  readonly kind: number;
  readonly count: number;
  readonly next: number;
  readonly height: number;
  readonly parent: number;
  readonly nextOrphan: number;
  readonly size: number;

  constructor(
    readonly block: number,
    readonly bytes: Buffer,
  ) {
    this.kind = bytes.readUInt8(0);
    this.count = bytes.readUInt8(1);
    this.next = bytes.readUInt16LE(2);
    this.height = this.next;
    this.parent = bytes.readUInt16LE(4);
    this.nextOrphan = bytes.readUInt16LE(6);
    this.size = bytes.readUInt32LE(8);
  }
}

/** Undefined if they make no sense. */
export function extentsIn({ bytes, count, next }: Tagged): Extent[] | undefined {
  if (4 * count > BODY_SIZE || (count === 0 && next !== NO_BLOCK)) return undefined;
  const extents: Extent[] = [];
  for (let at = BODY_START; extents.length < count; at += 4) {
    extents.push({ start: bytes.readUInt16LE(at), length: bytes.readUInt16LE(at + 2) });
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
export function recordsIn({ bytes, count, height }: Tagged): DirectoryRecord[] {
  const records: DirectoryRecord[] = [];
  for (let at = BODY_START; records.length < count; ) {
    const keyLength = bytes.readUInt8(at);
    const type = RECORD_TYPES[bytes.readUInt8(at + 1)];
    const keyEnd = at + 4 + keyLength;
    const key = bytes.toString("latin1", at + 4, keyEnd);
    const hasLongName = height === 0 && key.includes("\0");
    const end = keyEnd + (hasLongName ? 2 : 0);
    if (!type || (type === "child") !== height > 0 || keyLength > LONGEST_KEY || end > PAYLOAD_SIZE) break;
    const nameBlock = hasLongName ? bytes.readUInt16LE(keyEnd) : undefined;
    records.push({ key, type, block: bytes.readUInt16LE(at + 2), nameBlock });
    at = end;
  }
  return records;
}

export function namePartIn({ bytes, count }: Tagged): Buffer {
  return bytes.subarray(BODY_START, BODY_START + count);
}

export function keyFor(name: Buffer): string {
  if (name.length <= 30) return name.toString("latin1");
  const hash = new Bun.CryptoHasher("sha256").update(name).digest();
  return `${name.toString("latin1", 0, 14)}\0${hash.toString("latin1", 0, 16)}`;
}
