// Reads one directory's tree of records, and the names in it.

import { MAX_NAME_BYTES } from "../../fs/directories/names.ts";
import { encodeLatin1 } from "../../hal/bytes.ts";
import { type DirectoryRecord, keyFor, recordsIn, type Tagged } from "./decode.ts";
import { readChain } from "./name-chain.ts";
import type { Owner, Pointer, Survey } from "./survey.ts";

/** A record of a leaf. */
export interface Entry {
  readonly header: Pointer;
  readonly name: Uint8Array;
  /** False if only the start of a long name could be read. */
  readonly isNameWhole: boolean;
  /** The sectors of a long name. They are not claimed yet. */
  readonly nameParts: readonly Pointer[];
}

/** A node whose ranks must lie from `low` up to, but not including, `high`. */
interface Subtree {
  readonly node: Tagged;
  readonly low: string;
  readonly high: string | undefined;
}

export interface Listing {
  readonly entries: Entry[];
  /** False if damage may hide other entries. */
  readonly isComplete: boolean;
  /** The nodes that were in damaged log slots. */
  readonly lostNodes: number[];
}

/** Every entry that can be read under `top`. */
export function readEntries(survey: Survey, top: Tagged, owner: Owner): Listing {
  const entries: Entry[] = [];
  const lostNodes: number[] = [];
  let isComplete = true;
  // The loop takes in the subtrees that it adds: level by level, so the leaves come in key order.
  const subtrees: Subtree[] = [{ node: top, low: "", high: undefined }];
  for (const subtree of subtrees) {
    const { node, low, high } = subtree;
    const records = recordsIn(node);
    if (records.length < node.count || (node.count === 0 && (node !== top || node.height > 0))) {
      survey.report("malformed", node.block, "its directory records make no sense", owner);
      isComplete = false;
    }
    if (!isInOrder(records, subtree)) survey.report("out of order", node.block, "its keys are out of order", owner);

    for (const [position, record] of records.entries()) {
      if (record.type !== "child") {
        entries.push(readEntry(survey, record, { from: node.block, to: record.block, kind: record.type }, owner));
        continue;
      }
      const child = followChild(survey, node, record.block, owner);
      if (child) subtrees.push({ node: child, low: record.key || low, high: records[position + 1]?.key ?? high });
      else isComplete = false;
      if (survey.disk.lost.has(record.block)) lostNodes.push(record.block);
    }
  }
  return { entries, isComplete, lostNodes };
}

/** The entries in one node, which has none if it is a branch. */
export function readLeaf(survey: Survey, node: Tagged, owner: Owner): Entry[] {
  return node.height === 0 ? readEntries(survey, node, owner).entries : [];
}

function isInOrder(records: readonly DirectoryRecord[], { node, low, high }: Subtree): boolean {
  const ranks = records.map(({ key }) => (node.height > 0 ? key : String.fromCharCode(key.length) + key));
  return ranks.every((rank, position) => {
    const previous = ranks[position - 1];
    if (node.height > 0 && previous === undefined) return rank === "";
    return rank >= low && (high === undefined || rank < high) && (previous === undefined || rank > previous);
  });
}

function followChild(survey: Survey, parent: Tagged, block: number, owner: Owner): Tagged | undefined {
  const pointer: Pointer = { from: parent.block, to: block, kind: "directory node" };
  const child = survey.inspect(pointer, owner);
  if (child && child.height !== parent.height - 1) {
    survey.report("malformed", parent.block, "one of its children is not one level below it", owner);
    return undefined;
  }
  return child && survey.claim(pointer, owner) ? child : undefined;
}

function readEntry(survey: Survey, { key, nameBlock }: DirectoryRecord, header: Pointer, owner: Owner): Entry {
  const nameParts: Pointer[] = [];
  const name =
    nameBlock === undefined
      ? encodeLatin1(key)
      : readChain(survey, { from: header.from, to: nameBlock, kind: "long name" }, MAX_NAME_BYTES, nameParts, owner);
  if (name && keyFor(name) === key) return { header, name, isNameWhole: true, nameParts };
  if (name) survey.report("wrong key", header.from, "the key of an entry does not match its name", owner);
  return { header, name: encodeLatin1(key.replace(/\0.*/s, "")), isNameWhole: false, nameParts: [] };
}
