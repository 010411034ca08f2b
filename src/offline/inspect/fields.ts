// The fields of each kind of sector in docs/disk-format.md, for people to read. Whatever the bytes are, it never fails.

import {
  BLOCKS_PER_MAP_SECTOR,
  BODY_SIZE,
  BODY_START,
  FREE_MAP_START,
  KIND_BYTE,
  type Layout,
  NO_BLOCK,
} from "../../fs/layout.ts";
import { decodeLatin1, decodeUtf8, encodeLatin1, viewOf } from "../../hal/bytes.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";
import { COMMIT_RECORD_BLOCK } from "../../storage/commit-record.ts";
import { sectorOfBlock } from "../../storage/geometry.ts";
import { commitRecordIn, namePartIn, passesChecksum, recordsIn, superblockIn, Tagged } from "../check/decode.ts";

export interface Field {
  readonly offset: number;
  readonly size: number;
  readonly name: string;
  readonly value: string | number;
  /** The physical sector that it points to. */
  readonly leadsTo?: number;
}

const EXTENT_SIZE = 4;
const KIND_NAMES: Readonly<Record<number, string>> = {
  [KIND_BYTE.file]: "F, a file header",
  [KIND_BYTE.index]: "I, an index sector",
  [KIND_BYTE.directory]: "D, a directory header",
  [KIND_BYTE["directory node"]]: "B, a directory node",
  [KIND_BYTE["long name"]]: "N, part of a long name",
};

export function field(offset: number, size: number, name: string, value: string | number, leadsTo?: number): Field {
  return leadsTo === undefined ? { offset, size, name, value } : { offset, size, name, value, leadsTo };
}

/** Reads `bytes` as the metadata whose home is `block`. */
export function metadataFields(bytes: Uint8Array, block: number, layout: Layout): Field[] {
  const checksum = viewOf(bytes).getUint32(PAYLOAD_SIZE, true).toString(16).padStart(8, "0");
  const verdict = passesChecksum(bytes, block) ? "right" : "wrong";
  return [...payloadFields(bytes, block, layout), field(PAYLOAD_SIZE, 4, "checksum", `${checksum}, ${verdict}`)];
}

/** The runs of set bits in the first `size` bytes, whose first bit stands for `unit` number `first`. */
export function bitmapFields(bytes: Uint8Array, size: number, unit: string, first: number): Field[] {
  const isSet = (bit: number): boolean => bit < 8 * size && ((bytes[bit >> 3] ?? 0) & (1 << (bit & 7))) !== 0;
  const fields: Field[] = [];
  for (let start = 0; start < 8 * size; start++) {
    if (!isSet(start)) continue;
    let last = start;
    while (isSet(last + 1)) last++;
    const offset = start >> 3;
    fields.push(field(offset, (last >> 3) - offset + 1, "in use", runOf(unit, first + start, last - start + 1)));
    start = last;
  }
  return fields.length > 0 ? fields : [field(0, size, "in use", "none")];
}

function payloadFields(bytes: Uint8Array, block: number, layout: Layout): Field[] {
  if (block === COMMIT_RECORD_BLOCK) return recordFields(bytes, layout);
  if (block >= FREE_MAP_START && block < layout.logStart) {
    const first = layout.dataStart + (block - FREE_MAP_START) * BLOCKS_PER_MAP_SECTOR;
    return bitmapFields(bytes, PAYLOAD_SIZE, "block", first);
  }
  return superblockIn(bytes).hasMagic ? superblockFields(bytes) : taggedFields(new Tagged(block, bytes), layout);
}

function superblockFields(bytes: Uint8Array): Field[] {
  const { version, tracks, log, skew } = superblockIn(bytes);
  return [
    field(0, 8, "magic", decodeLatin1(bytes, 0, 8)),
    field(8, 2, "version", version),
    field(10, 2, "tracks", tracks),
    field(12, 1, "log", log ? "yes" : "no"),
    field(13, 1, "skew", skew ? "yes" : "no"),
  ];
}

function recordFields(bytes: Uint8Array, layout: Layout): Field[] {
  const record = commitRecordIn(bytes);
  if (!record) return [field(0, 1, "kind", "unknown")];
  return [
    field(0, 1, "kind", "L, the commit record"),
    field(1, 1, "unclean", record.unclean ? "yes" : "no"),
    ...record.slots.map(({ number, home }) =>
      field(
        4 + 4 * number,
        4,
        `slot ${number}`,
        `stands for block ${home}`,
        sectorAt(layout.logStart + number, layout),
      ),
    ),
  ];
}

function taggedFields(tagged: Tagged, layout: Layout): Field[] {
  const { kind, count, next, height, parent, nextOrphan, size } = tagged;
  const pointer = (offset: number, name: string, block: number): Field =>
    field(offset, 2, name, block === NO_BLOCK ? "none" : `block ${block}`, sectorAt(block, layout));
  const tag = field(0, 1, "kind", KIND_NAMES[kind] ?? "unknown");
  switch (kind) {
    case KIND_BYTE.file:
      return [
        ...[tag, field(1, 1, "extents", count), pointer(2, "first index", next), pointer(6, "next orphan", nextOrphan)],
        ...[field(8, 4, "length", size), ...extentFields(tagged, layout)],
      ];
    case KIND_BYTE.index:
      return [tag, field(1, 1, "extents", count), pointer(2, "next index", next), ...extentFields(tagged, layout)];
    case KIND_BYTE.directory:
      return [
        ...[tag, field(1, 1, "records", count), field(2, 2, "height", height), pointer(4, "parent", parent)],
        ...[pointer(6, "next orphan", nextOrphan), field(8, 4, "entries", size), ...entryFields(tagged, layout)],
      ];
    case KIND_BYTE["directory node"]:
      return [tag, field(1, 1, "records", count), field(2, 2, "height", height), ...entryFields(tagged, layout)];
    case KIND_BYTE["long name"]: {
      const part = field(BODY_START, Math.min(count, BODY_SIZE), "name", `"${decodeUtf8(namePartIn(tagged))}"`);
      return [tag, field(1, 1, "bytes", count), pointer(2, "next part", next), part];
    }
    default:
      return [tag];
  }
}

/** Unlike the checker, it shows extents that make no sense too. */
function extentFields({ bytes, count }: Tagged, layout: Layout): Field[] {
  const view = viewOf(bytes);
  return Array.from({ length: Math.min(count, BODY_SIZE / EXTENT_SIZE) }, (_, index) => {
    const offset = BODY_START + EXTENT_SIZE * index;
    const [start, length] = [view.getUint16(offset, true), view.getUint16(offset + 2, true)];
    const hole = `a hole of ${length} ${length === 1 ? "block" : "blocks"}`;
    const value = start === NO_BLOCK ? hole : runOf("block", start, length);
    return field(offset, EXTENT_SIZE, `extent ${index}`, value, sectorAt(start, layout));
  });
}

function entryFields(tagged: Tagged, layout: Layout): Field[] {
  const fields: Field[] = [];
  let offset = BODY_START;
  for (const { key, type, block, nameBlock } of recordsIn(tagged)) {
    // A branch's key starts with the length of the names that it stands for.
    const name = nameIn(type === "child" ? key.slice(1) : key);
    const label = type !== "child" ? name : key === "" ? "from the start" : `from ${name}, ${key.charCodeAt(0)} bytes`;
    fields.push(field(offset, 4 + key.length, type, `${label}, block ${block}`, sectorAt(block, layout)));
    offset += 4 + key.length;
    if (nameBlock === undefined) continue;
    fields.push(field(offset, 2, "long name", `block ${nameBlock}`, sectorAt(nameBlock, layout)));
    offset += 2;
  }
  return fields;
}

/** The key of a long name is its start, a NUL and a hash. */
function nameIn(key: string): string {
  const [start = "", hash] = key.split("\0");
  return `"${decodeUtf8(encodeLatin1(start))}${hash === undefined ? "" : "..."}"`;
}

function runOf(unit: string, first: number, length: number): string {
  if (length === 0) return `no ${unit}s, at ${first}`;
  return length === 1 ? `${unit} ${first}` : `${unit}s ${first}-${first + length - 1}`;
}

function sectorAt(block: number, layout: Layout): number | undefined {
  return block === NO_BLOCK || block >= layout.totalBlocks ? undefined : sectorOfBlock(block, layout);
}
