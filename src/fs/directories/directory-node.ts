// One sector of a directory's tree: records in key order. A leaf's records are entries; a branch's point to children.

import { assert } from "../../hal/assert.ts";
import { decodeLatin1 } from "../../hal/bytes.ts";
import { PAYLOAD_SIZE, type Sector } from "../../storage/checksum.ts";
import { readNumber, writeNumber } from "../../storage/field.ts";
import { NO_BLOCK } from "../layout.ts";
import { bodyStartIn, FILE_TYPES, type FileType, type SectorFormat } from "../sector-format.ts";
import { isLongKey, MAX_KEY_LENGTH } from "./names.ts";

const RECORD_TYPES = ["child", ...FILE_TYPES] as const;
/** A record starts with the key's length and the type, a byte each. The block and the key follow. */
const BLOCK_OFFSET = 2;
export const LARGEST_BRANCH_RECORD: SizedRecord = { key: " ".repeat(1 + MAX_KEY_LENGTH), type: "child" };

export interface NodeRecord {
  /**
   * It has a character for each byte. In a branch it is the lowest rank that the child may hold, or empty for the
   * first.
   */
  readonly key: string;
  readonly type: FileType | "child";
  /** The entry's header, or the child. */
  readonly block: number;
  /** Where the whole name is, if it is too long to be its own key. */
  readonly nameBlock: number;
}

/** As much of a record as its size depends on. */
export type SizedRecord = Pick<NodeRecord, "key" | "type">;

export interface DirectoryNode {
  /** Zero for a leaf. */
  readonly height: number;
  readonly records: NodeRecord[];
}

/**
 * A key's rank is what the tree is ordered by: its length, then its bytes. So `file10` follows `file9`, and numbered
 * files fill the leaves one after another.
 */
export function rankOf(key: string): string {
  return String.fromCharCode(key.length) + key;
}

export function childRecord(key: string, block: number): NodeRecord {
  return { key, type: "child", block, nameBlock: NO_BLOCK };
}

function hasNameBlock({ key, type }: SizedRecord): boolean {
  return type !== "child" && isLongKey(key);
}

export function sizeOf({ pointerSize }: SectorFormat, records: readonly SizedRecord[]): number {
  return records.reduce(
    (size, record) => size + BLOCK_OFFSET + record.key.length + pointerSize * (hasNameBlock(record) ? 2 : 1),
    0,
  );
}

/**
 * The bytes that a node has for records. The root shares its sector with the directory's attributes, if there are any.
 */
export function roomIn(format: SectorFormat, isRoot: boolean = false): number {
  return PAYLOAD_SIZE - (isRoot ? format.headerBodyStart : format.bodyStart);
}

export function fitsInNode(format: SectorFormat, records: readonly NodeRecord[], isRoot: boolean = false): boolean {
  return sizeOf(format, records) <= roomIn(format, isRoot);
}

/** A node read where it lies in the cache, so it is good until the reader's next `yield*`. */
export class NodeView {
  private constructor(
    private readonly sector: Sector,
    private readonly pointerSize: number,
    readonly height: number,
    /** Where each record starts. */
    private readonly offsets: readonly number[],
    readonly freeBytes: number,
  ) {}

  /** Returns undefined if the records make no sense. */
  static of(format: SectorFormat, sector: Sector): NodeView | undefined {
    const { view, bytes } = sector;
    const { field, pointerSize } = format;
    const height = field.height.get(sector);
    const bodyStart = bodyStartIn(format, sector);
    const offsets: number[] = [];
    let at = bodyStart;
    for (let left = field.count.get(sector); left > 0; left--) {
      const type = RECORD_TYPES[view.getUint8(at + 1)];
      const keyStart = at + BLOCK_OFFSET + pointerSize;
      offsets.push(at);
      at = keyStart + view.getUint8(at);
      // Only the key of a long name holds a NUL.
      for (let byte = keyStart; height === 0 && byte < at; byte++) {
        if (bytes[byte] !== 0) continue;
        at += pointerSize;
        break;
      }
      if (!type || (type === "child") !== height > 0 || at > PAYLOAD_SIZE) return undefined;
    }
    if (height > 0 && (offsets.length === 0 || bytes[bodyStart] !== 0)) return undefined;
    return new NodeView(sector, pointerSize, height, offsets, PAYLOAD_SIZE - at);
  }

  get count(): number {
    return this.offsets.length;
  }

  /** Returns undefined past either end. */
  recordAt(position: number): NodeRecord | undefined {
    const at = this.offsets[position];
    return at === undefined ? undefined : this.recordFrom(at);
  }

  /** The position of the last record whose rank is not above that of `key`, or -1. */
  search(key: string): number {
    const { view } = this.sector;
    const isLeaf = this.height === 0;
    return this.offsets.findLastIndex((at) => {
      const length = view.getUint8(at);
      if (isLeaf && length !== key.length) return length < key.length;
      for (let index = 0; index < length; index++) {
        // A branch holds ranks, which start with the length.
        const wanted = isLeaf ? key.charCodeAt(index) : index === 0 ? key.length : key.charCodeAt(index - 1);
        const byte = view.getUint8(at + BLOCK_OFFSET + this.pointerSize + index);
        if (byte !== wanted) return byte < wanted;
      }
      return true;
    });
  }

  /** A copy, which stays good after the cache has evicted the node. */
  decode(): DirectoryNode {
    return { height: this.height, records: this.offsets.map((at) => this.recordFrom(at)) };
  }

  private recordFrom(at: number): NodeRecord {
    const { view, bytes } = this.sector;
    const type = RECORD_TYPES[view.getUint8(at + 1)] ?? "child";
    const keyStart = at + BLOCK_OFFSET + this.pointerSize;
    const keyEnd = keyStart + view.getUint8(at);
    const key = decodeLatin1(bytes, keyStart, keyEnd);
    const nameBlock = hasNameBlock({ key, type }) ? readNumber(bytes, keyEnd, this.pointerSize) : NO_BLOCK;
    return { key, type, block: readNumber(bytes, at + BLOCK_OFFSET, this.pointerSize), nameBlock };
  }
}

export function encodeNode(format: SectorFormat, sector: Sector, { height, records }: DirectoryNode): void {
  const { bytes, view } = sector;
  const { field, pointerSize } = format;
  let at = bodyStartIn(format, sector);
  assert(at + sizeOf(format, records) <= PAYLOAD_SIZE, "a directory node fits in its sector");
  field.height.set(sector, height);
  field.count.set(sector, records.length);
  bytes.fill(0, at, PAYLOAD_SIZE);
  for (const [position, record] of records.entries()) {
    const key = height > 0 && position === 0 ? "" : record.key;
    view.setUint8(at, key.length);
    view.setUint8(at + 1, RECORD_TYPES.indexOf(record.type));
    writeNumber(bytes, at + BLOCK_OFFSET, pointerSize, record.block);
    const keyStart = at + BLOCK_OFFSET + pointerSize;
    for (let index = 0; index < key.length; index++) bytes[keyStart + index] = key.charCodeAt(index);
    if (hasNameBlock(record)) writeNumber(bytes, keyStart + key.length, pointerSize, record.nameBlock);
    at += sizeOf(format, [{ key, type: record.type }]);
  }
}

export interface Split {
  readonly left: DirectoryNode;
  readonly right: DirectoryNode;
  /** Above every rank on the left, and above none on the right. */
  readonly separator: string;
}

/**
 * Splits a node that the record at `inserted` has made too large: in the middle, unless that record ends a leaf. Then
 * it starts the new leaf alone, so that names made in order leave full sectors behind them.
 */
export function splitNode(format: SectorFormat, { height, records }: DirectoryNode, inserted: number): Split {
  const middle = Math.ceil(records.length / 2);
  let cut = height === 0 && inserted === records.length - 1 ? inserted : middle;
  // Three of the largest records fit in a node, so some cut suits both sides.
  while (!fitsInNode(format, records.slice(0, cut))) cut--;
  while (!fitsInNode(format, records.slice(cut))) cut++;
  const [below, above] = records.slice(cut - 1, cut + 1).map(({ key }) => key);
  assert(below !== undefined && above !== undefined, "both halves of a split hold a record");
  return {
    left: { height, records: records.slice(0, cut) },
    right: { height, records: records.slice(cut) },
    separator: height === 0 ? shortestPrefixAbove(rankOf(below), rankOf(above)) : above,
  };
}

/** The opposite of a split. Returns undefined if the two do not fit in one node. */
export function joinNodes(format: SectorFormat, { left, right, separator }: Split): DirectoryNode | undefined {
  const keyed = ({ height, records }: DirectoryNode, firstKey: string): NodeRecord[] =>
    records.map((record, position) => (height > 0 && position === 0 ? { ...record, key: firstKey } : record));
  const records = [...keyed(left, ""), ...keyed(right, separator)];
  return fitsInNode(format, records) ? { height: left.height, records } : undefined;
}

function shortestPrefixAbove(below: string, above: string): string {
  let length = 1;
  while (above.slice(0, length) <= below) length++;
  return above.slice(0, length);
}
