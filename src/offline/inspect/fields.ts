// The fields of each kind of sector in docs/disk-format.md, for people to read. Whatever the bytes are, it never fails.

import {
  BLOCKS_PER_MAP_SECTOR,
  FREE_MAP_START,
  KIND_BYTE,
  type Layout,
  NO_BLOCK,
  REGIONS_PER_SUMMARY_SECTOR,
} from "../../fs/layout.ts";
import { decodeLatin1, decodeUtf8, encodeLatin1, viewOf } from "../../hal/bytes.ts";
import { trackOf } from "../../hal/disk-timing.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";
import { sectorOfBlock } from "../../storage/geometry.ts";
import {
  attributesIn,
  namePartIn,
  passesChecksum,
  recordsIn,
  storedExtentsIn,
  superblockIn,
  Tagged,
} from "../check/decode.ts";
import { recordIn } from "../check/decode-record.ts";
import { regionStateIn } from "../check/map-check.ts";

export interface Field {
  readonly offset: number;
  readonly size: number;
  readonly name: string;
  readonly value: string | number;
  /** The physical sector that it points to. */
  readonly leadsTo?: number;
}

const REGION_STATES = ["wholly free", "see the bitmap", "wholly used", "impossible"];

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
  const isRecordPlace = block < layout.dataStart && layout.recordBlocksOn(trackOf(block)).includes(block);
  if (layout.summaryBlocks.includes(block)) return summaryFields(bytes, block, layout);
  if (layout.isFreeMap(block)) {
    const first = layout.dataStart + ((block - FREE_MAP_START) / layout.mapStride) * BLOCKS_PER_MAP_SECTOR;
    return bitmapFields(bytes, PAYLOAD_SIZE, "block", first);
  }
  if (isRecordPlace || recordIn(bytes, layout)?.isContinuation) return recordFields(bytes, layout);
  return superblockIn(bytes).hasMagic ? superblockFields(bytes) : taggedFields(new Tagged(block, bytes, layout));
}

function summaryFields(bytes: Uint8Array, block: number, { summaryBlocks, mapSectors }: Layout): Field[] {
  const first = summaryBlocks.indexOf(block) * REGIONS_PER_SUMMARY_SECTOR;
  const count = Math.min(REGIONS_PER_SUMMARY_SECTOR, mapSectors - first);
  const fields: Field[] = [];
  for (let start = 0, end = 0; start < count; start = end) {
    const state = regionStateIn(bytes, start);
    while (end < count && regionStateIn(bytes, end) === state) end++;
    const size = ((end - 1) >> 2) - (start >> 2) + 1;
    fields.push(field(start >> 2, size, runOf("region", first + start, end - start), REGION_STATES[state] ?? ""));
  }
  return fields;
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
  const record = recordIn(bytes, layout);
  if (!record) return [field(0, 1, "kind", "unknown")];
  const { isContinuation, slots, continuation, sequence, freeBlocks, movedTo } = record;
  const kind = field(0, 1, "kind", isContinuation ? "M, more of the commit record" : "L, the commit record");
  const unclean = (offset: number): Field => field(offset, 1, "unclean", record.unclean ? "yes" : "no");
  const entries = slots.map(({ offset, size, block, home }, index) => {
    const number = layout.record === "plain" ? offset / size - 1 : index;
    return field(offset, size, `slot ${number}`, `stands for block ${home}`, sectorAt(block, layout));
  });
  if (freeBlocks === undefined) return [kind, unclean(1), ...entries];
  const [there = NO_BLOCK] = movedTo === 0 ? [] : layout.recordBlocksOn(movedTo);
  const move = field(16, 2, "log moved", movedTo === 0 ? "no" : `to log track ${movedTo}`, sectorAt(there, layout));
  return [
    ...[kind, field(1, 1, "entries", slots.length), ...(isContinuation ? [] : [unclean(2)])],
    ...continuation.map((block, copy) => pointerField(3 + 3 * copy, "continuation", block, layout)),
    field(9, 4, "sequence", sequence),
    ...(isContinuation ? [] : [field(13, 3, "free blocks", freeBlocks), move]),
    ...entries,
  ];
}

function pointerField(offset: number, name: string, block: number, layout: Layout): Field {
  return field(
    offset,
    layout.pointerSize,
    name,
    block === NO_BLOCK ? "none" : `block ${block}`,
    sectorAt(block, layout),
  );
}

function taggedFields(tagged: Tagged): Field[] {
  const { kind, type, count, next, height, layout } = tagged;
  const tag = (name: string): Field => field(0, 1, "kind", `${String.fromCharCode(kind)}, ${name}`);
  const extents = (link: string): Field[] => [field(1, 1, "extents", count), pointerField(2, link, next, layout)];
  const records = [field(1, 1, "records", count), field(2, layout.pointerSize, "height", height)];
  if (type === "file")
    return [tag("a file header"), ...extents("first index"), ...headerFields(tagged), ...extentFields(tagged)];
  if (type === "directory")
    return [tag("a directory header"), ...records, ...headerFields(tagged), ...entryFields(tagged)];
  if (type === "symlink")
    return [tag("a symbolic link"), pointerField(2, "target", next, layout), ...headerFields(tagged)];
  if (type) return [tag(`a ${type}`), ...headerFields(tagged)];
  if (kind === KIND_BYTE.index) return [tag("an index sector"), ...extents("next index"), ...extentFields(tagged)];
  if (kind === KIND_BYTE["directory node"]) return [tag("a directory node"), ...records, ...entryFields(tagged)];
  if (kind !== KIND_BYTE["long name"]) return [field(0, 1, "kind", "unknown")];
  const part = namePartIn(tagged);
  const text = field(tagged.bodyStart, part.length, "name", `"${decodeUtf8(part)}"`);
  return [tag("part of a long name"), field(1, 1, "bytes", count), pointerField(2, "next part", next, layout), text];
}

function headerFields(header: Tagged): Field[] {
  const { type, parent, nextOrphan, size, layout } = header;
  const { pointerSize } = layout;
  const sizeName = type === "directory" ? "entries" : type?.endsWith("device") ? "device" : "length";
  const fields = [
    ...(type === "directory" ? [pointerField(2 + pointerSize, "parent", parent, layout)] : []),
    pointerField(2 + 2 * pointerSize, "next orphan", nextOrphan, layout),
    field(2 + 3 * pointerSize, 4, sizeName, size),
  ];
  const attributes = attributesIn(header);
  if (!attributes) return fields;
  const { nlink, mode, uid, gid, atimeNs, mtimeNs, ctimeNs } = attributes;
  return [
    ...fields,
    ...[field(15, 3, "links", nlink), field(18, 2, "mode", mode.toString(8).padStart(4, "0"))],
    ...[field(20, 4, "owner", uid), field(24, 4, "group", gid), field(28, 8, "accessed", secondsOf(atimeNs))],
    ...[field(36, 8, "modified", secondsOf(mtimeNs)), field(44, 8, "changed", secondsOf(ctimeNs))],
  ];
}

function secondsOf(nanoseconds: bigint): string {
  const digits = String(nanoseconds).replace("-", "").padStart(10, "0");
  return `${digits.slice(0, -9)}.${digits.slice(-9)} s ${nanoseconds < 0n ? "before" : "after"} 1970`;
}

/** Unlike the checker, it shows extents that make no sense too. */
function extentFields(node: Tagged): Field[] {
  const { layout, bodyStart } = node;
  const size = layout.pointerSize + layout.lengthSize;
  return storedExtentsIn(node).map(({ start, length }, index) => {
    const hole = `a hole of ${length} ${length === 1 ? "block" : "blocks"}`;
    const value = start === NO_BLOCK ? hole : runOf("block", start, length);
    return field(bodyStart + size * index, size, `extent ${index}`, value, sectorAt(start, layout));
  });
}

function entryFields(node: Tagged): Field[] {
  const { layout } = node;
  const fields: Field[] = [];
  let offset = node.bodyStart;
  for (const { key, type, block, nameBlock } of recordsIn(node)) {
    // A branch's key starts with the length of the names that it stands for.
    const name = nameIn(type === "child" ? key.slice(1) : key);
    const label = type !== "child" ? name : key === "" ? "from the start" : `from ${name}, ${key.charCodeAt(0)} bytes`;
    const size = 2 + layout.pointerSize + key.length;
    fields.push(field(offset, size, type, `${label}, block ${block}`, sectorAt(block, layout)));
    offset += size;
    if (nameBlock === undefined) continue;
    fields.push(pointerField(offset, "long name", nameBlock, layout));
    offset += layout.pointerSize;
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
