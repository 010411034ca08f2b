// How a directory's entries and a file's extents are shared out among sectors, each as full as it can be.

import { type Extent, type Layout, NO_BLOCK } from "../../fs/layout.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";
import type { Run } from "../check/file-check.ts";

export interface PlannedRecord {
  /** One character for each byte. */
  readonly key: string;
  readonly typeNumber: number;
  /** These two can be filled in after the packing. */
  block: number;
  nameBlock?: number;
}

export interface PlannedNode {
  readonly height: number;
  readonly records: readonly PlannedRecord[];
}

export function rankOf({ key }: PlannedRecord): string {
  return String.fromCharCode(key.length) + key;
}

/** Builds a B+ tree from the leaves up. `place` gives a node its block. Returns the root, which goes in the header. */
export function packTree(
  entries: readonly PlannedRecord[],
  layout: Layout,
  place: (node: PlannedNode) => number,
): PlannedNode {
  const sizeOf = ({ key, nameBlock }: PlannedRecord): number =>
    2 + layout.pointerSize * (nameBlock === undefined ? 1 : 2) + key.length;
  let records = entries;
  for (let height = 0; ; height++) {
    const size = records.reduce((sum, record) => sum + sizeOf(record), 0);
    if (size <= PAYLOAD_SIZE - layout.headerBodyStart) return { height, records };
    const parents: PlannedRecord[] = [];
    let [node, room]: [PlannedRecord[], number] = [[], 0];
    for (const [index, record] of records.entries()) {
      let stored = record;
      if (sizeOf(record) > room) {
        [node, room] = [[], PAYLOAD_SIZE - layout.bodyStart];
        // A branch's first key moves up to its parent.
        const key = height > 0 ? record.key : separatorOf(records[index - 1], record);
        if (height > 0) stored = { ...record, key: "" };
        parents.push({ key, typeNumber: 0, block: place({ height, records: node }) });
      }
      node.push(stored);
      room -= sizeOf(stored);
    }
    records = parents;
  }
}

/** The shortest start of the rank of `next` that is above the rank of `previous`. */
function separatorOf(previous: PlannedRecord | undefined, next: PlannedRecord): string {
  if (!previous) return "";
  const [low, high] = [rankOf(previous), rankOf(next)];
  let length = 1;
  while (length < high.length && high.slice(0, length) <= low) length++;
  return high.slice(0, length);
}

/** The extents of a file whose runs are put one after another from block `start`: those of the header, then of each index sector. */
export function packExtents(runs: readonly Run[], start: number, layout: Layout): Extent[][] {
  const longest = 256 ** layout.lengthSize - 1;
  const extents: Extent[] = [];
  let [index, block] = [0, start];
  for (const run of runs) {
    for (; index < run.index; index += extents.at(-1)?.length ?? 0) {
      extents.push({ start: NO_BLOCK, length: Math.min(run.index - index, longest) });
    }
    const last = extents.at(-1);
    const joined = last && last.start !== NO_BLOCK ? (extents.pop()?.length ?? 0) : 0;
    extents.push({ start: block - joined, length: joined + run.length });
    index += run.length;
    block += run.length;
  }
  const mostFrom = (bodyStart: number): number =>
    Math.floor((PAYLOAD_SIZE - bodyStart) / (layout.pointerSize + layout.lengthSize));
  const [inHeader, inIndex] = [mostFrom(layout.headerBodyStart), mostFrom(layout.bodyStart)];
  const lists = [extents.slice(0, inHeader)];
  for (let at = inHeader; at < extents.length; at += inIndex) lists.push(extents.slice(at, at + inIndex));
  return lists;
}
