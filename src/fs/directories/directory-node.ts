// One sector of a directory's tree: records in key order. A leaf's records are entries; a branch's point to children.

import { assert } from "../../hal/assert.ts";
import { decodeLatin1 } from "../../hal/bytes.ts";
import { PAYLOAD_SIZE, type Sector } from "../../storage/checksum.ts";
import { BODY_SIZE, BODY_START, FIELD, type FileType, NO_BLOCK } from "../layout.ts";
import { FILE_TYPES } from "../sector-format.ts";
import { isLongKey, MAX_KEY_LENGTH } from "./names.ts";

const RECORD_TYPES = ["child", ...FILE_TYPES] as const;
/** The key's length, the type and the block. */
const RECORD_OVERHEAD = 4;
const NAME_POINTER_SIZE = 2;
export const MAX_BRANCH_RECORD_SIZE = RECORD_OVERHEAD + 1 + MAX_KEY_LENGTH;

export interface NodeRecord {
  /** One character for each byte. In a branch, no rank under the child is lower; the first child's is empty. */
  readonly key: string;
  readonly type: FileType | "child";
  /** The entry's header, or the child. */
  readonly block: number;
  /** Where the whole name is, if it is too long to be its own key. */
  readonly nameBlock: number;
}

export interface DirectoryNode {
  /** Zero for a leaf. */
  readonly height: number;
  readonly records: NodeRecord[];
}

/**
 * What keys are ordered by: their length, then their bytes. So `file10` follows `file9`, and numbered files fill the
 * leaves one after another.
 */
export function rankOf(key: string): string {
  return String.fromCharCode(key.length) + key;
}

export function childRecord(key: string, block: number): NodeRecord {
  return { key, type: "child", block, nameBlock: NO_BLOCK };
}

function hasNameBlock({ key, type }: Pick<NodeRecord, "key" | "type">): boolean {
  return type !== "child" && isLongKey(key);
}

export function sizeOf(records: readonly Pick<NodeRecord, "key" | "type">[]): number {
  return records.reduce(
    (size, record) => size + RECORD_OVERHEAD + record.key.length + (hasNameBlock(record) ? NAME_POINTER_SIZE : 0),
    0,
  );
}

export function fitsInNode(records: readonly NodeRecord[]): boolean {
  return sizeOf(records) <= BODY_SIZE;
}

/** A node read where it lies in the cache, so it is good until the reader's next `yield*`. */
export class NodeView {
  private constructor(
    private readonly sector: Sector,
    readonly height: number,
    /** Where each record starts. */
    private readonly offsets: readonly number[],
    readonly freeBytes: number,
  ) {}

  /** Returns undefined if the records make no sense. */
  static of(sector: Sector): NodeView | undefined {
    const { view, bytes } = sector;
    const height = FIELD.height.get(sector);
    const offsets: number[] = [];
    let at = BODY_START;
    for (let left = FIELD.count.get(sector); left > 0; left--) {
      const type = RECORD_TYPES[view.getUint8(at + 1)];
      const keyStart = at + RECORD_OVERHEAD;
      offsets.push(at);
      at = keyStart + view.getUint8(at);
      // Only the key of a long name holds a NUL.
      for (let byte = keyStart; height === 0 && byte < at; byte++) {
        if (bytes[byte] !== 0) continue;
        at += NAME_POINTER_SIZE;
        break;
      }
      if (!type || (type === "child") !== height > 0 || at > PAYLOAD_SIZE) return undefined;
    }
    if (height > 0 && (offsets.length === 0 || bytes[BODY_START] !== 0)) return undefined;
    return new NodeView(sector, height, offsets, PAYLOAD_SIZE - at);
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
        const byte = view.getUint8(at + RECORD_OVERHEAD + index);
        if (byte !== wanted) return byte < wanted;
      }
      return true;
    });
  }

  /** A copy, which outlives the frame. */
  decode(): DirectoryNode {
    return { height: this.height, records: this.offsets.map((at) => this.recordFrom(at)) };
  }

  private recordFrom(at: number): NodeRecord {
    const { view, bytes } = this.sector;
    const type = RECORD_TYPES[view.getUint8(at + 1)] ?? "child";
    const keyEnd = at + RECORD_OVERHEAD + view.getUint8(at);
    const key = decodeLatin1(bytes, at + RECORD_OVERHEAD, keyEnd);
    const nameBlock = hasNameBlock({ key, type }) ? view.getUint16(keyEnd, true) : NO_BLOCK;
    return { key, type, block: view.getUint16(at + 2, true), nameBlock };
  }
}

export function encodeNode(sector: Sector, { height, records }: DirectoryNode): void {
  assert(fitsInNode(records), "a directory node fits in its sector");
  const { bytes, view } = sector;
  FIELD.height.set(sector, height);
  FIELD.count.set(sector, records.length);
  bytes.fill(0, BODY_START, PAYLOAD_SIZE);
  let at = BODY_START;
  for (const [position, record] of records.entries()) {
    const key = height > 0 && position === 0 ? "" : record.key;
    view.setUint8(at, key.length);
    view.setUint8(at + 1, RECORD_TYPES.indexOf(record.type));
    view.setUint16(at + 2, record.block, true);
    for (let index = 0; index < key.length; index++) bytes[at + RECORD_OVERHEAD + index] = key.charCodeAt(index);
    if (hasNameBlock(record)) view.setUint16(at + RECORD_OVERHEAD + key.length, record.nameBlock, true);
    at += sizeOf([{ key, type: record.type }]);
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
export function splitNode({ height, records }: DirectoryNode, inserted: number): Split {
  const middle = Math.ceil(records.length / 2);
  let cut = height === 0 && inserted === records.length - 1 ? inserted : middle;
  // Three of the largest records fit in a node, so some cut suits both sides.
  while (!fitsInNode(records.slice(0, cut))) cut--;
  while (!fitsInNode(records.slice(cut))) cut++;
  const [below, above] = records.slice(cut - 1, cut + 1).map(({ key }) => key);
  assert(below !== undefined && above !== undefined, "both halves of a split hold a record");
  return {
    left: { height, records: records.slice(0, cut) },
    right: { height, records: records.slice(cut) },
    separator: height === 0 ? shortestPrefixAbove(rankOf(below), rankOf(above)) : above,
  };
}

/** The opposite of a split. Returns undefined if the two do not fit in one node. */
export function joinNodes({ left, right, separator }: Split): DirectoryNode | undefined {
  const keyed = ({ height, records }: DirectoryNode, firstKey: string): NodeRecord[] =>
    records.map((record, position) => (height > 0 && position === 0 ? { ...record, key: firstKey } : record));
  const records = [...keyed(left, ""), ...keyed(right, separator)];
  return fitsInNode(records) ? { height: left.height, records } : undefined;
}

function shortestPrefixAbove(below: string, above: string): string {
  let length = 1;
  while (above.slice(0, length) <= below) length++;
  return above.slice(0, length);
}
