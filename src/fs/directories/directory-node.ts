// One sector of a directory's tree: records in key order. A leaf's records are entries; a branch's point to children.

import { assert } from "../../hal/assert.ts";
import { PAYLOAD_SIZE, type Sector } from "../../storage/checksum.ts";
import { BODY_SIZE, BODY_START, FIELD, type FileType, NO_BLOCK } from "../layout.ts";
import { isLongKey, MAX_KEY_LENGTH } from "./names.ts";

const RECORD_TYPES = ["child", "file", "directory"] as const;
/** The key's length, the type and the block. */
const RECORD_OVERHEAD = 4;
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
    (size, record) => size + RECORD_OVERHEAD + record.key.length + (hasNameBlock(record) ? 2 : 0),
    0,
  );
}

export function fitsInNode(records: readonly NodeRecord[]): boolean {
  return sizeOf(records) <= BODY_SIZE;
}

/** Returns undefined if the records make no sense. */
export function decodeNode(sector: Sector): DirectoryNode | undefined {
  const { view } = sector;
  const text = Buffer.from(view.buffer, view.byteOffset, view.byteLength);
  const height = FIELD.height.get(sector);
  const records: NodeRecord[] = [];
  for (let at = BODY_START; records.length < FIELD.count.get(sector); ) {
    const type = RECORD_TYPES[view.getUint8(at + 1)];
    const keyEnd = at + RECORD_OVERHEAD + view.getUint8(at);
    if (!type || (type === "child") !== height > 0 || keyEnd > PAYLOAD_SIZE) return undefined;
    const key = text.toString("latin1", at + RECORD_OVERHEAD, keyEnd);
    const nameBlock = hasNameBlock({ key, type }) ? view.getUint16(keyEnd, true) : NO_BLOCK;
    records.push({ key, type, block: view.getUint16(at + 2, true), nameBlock });
    at += sizeOf([{ key, type }]);
  }
  return height > 0 && records[0]?.key !== "" ? undefined : { height, records };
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
    bytes.set(Buffer.from(key, "latin1"), at + RECORD_OVERHEAD);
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

function shortestPrefixAbove(below: string, above: string): string {
  let length = 1;
  while (above.slice(0, length) <= below) length++;
  return above.slice(0, length);
}
