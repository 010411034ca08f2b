// The checker's own reading of the two kinds of commit record.

import { type Layout, NO_BLOCK } from "../../fs/layout.ts";
import { crc32, decodeLatin1 } from "../../hal/bytes.ts";
import { numberAt } from "./decode.ts";

export interface Slot {
  /** Where the slot is. */
  readonly block: number;
  readonly home: number;
  readonly checksum: number;
  /** Where its entry is in the record's sector, and how long. */
  readonly offset: number;
  readonly size: number;
}

export interface RecordSector {
  readonly isContinuation: boolean;
  readonly unclean: boolean;
  readonly slots: Slot[];
  /** The two copies of the next sector, or none. */
  readonly continuation: number[];
  readonly sequence: number;
  readonly freeBlocks: number | undefined;
  /** The log track to go on to, or 0. */
  readonly movedTo: number;
}

const PLAIN_ENTRIES = 30;
const MIRRORED_ENTRIES = 10;

/** Undefined if the sector holds something else. */
export function recordIn(bytes: Uint8Array, layout: Layout): RecordSector | undefined {
  return layout.record === "plain" ? plainRecordIn(bytes, layout) : mirroredRecordIn(bytes);
}

function plainRecordIn(bytes: Uint8Array, layout: Layout): RecordSector | undefined {
  if (decodeLatin1(bytes, 0, 1) !== "L") return undefined;
  const blocks = layout.slotsOn(0);
  const slots: Slot[] = [];
  for (let index = 0; index < PLAIN_ENTRIES; index++) {
    const offset = 4 + 4 * index;
    const [home, checksum] = [numberAt(bytes, offset, 2), numberAt(bytes, offset + 2, 2)];
    if (home !== NO_BLOCK) slots.push({ block: blocks[index] ?? NO_BLOCK, home, checksum, offset, size: 4 });
  }
  const unclean = bytes[1] !== 0;
  return { isContinuation: false, unclean, slots, continuation: [], sequence: 0, freeBlocks: undefined, movedTo: 0 };
}

function mirroredRecordIn(bytes: Uint8Array): RecordSector | undefined {
  const [kind, count] = [decodeLatin1(bytes, 0, 1), numberAt(bytes, 1, 1)];
  if ((kind !== "L" && kind !== "M") || count > MIRRORED_ENTRIES) return undefined;
  const slots = Array.from({ length: count }, (_, index): Slot => {
    const offset = 24 + 10 * index;
    const [home, block] = [numberAt(bytes, offset, 3), numberAt(bytes, offset + 3, 3)];
    return { block, home, checksum: numberAt(bytes, offset + 6, 4), offset, size: 10 };
  });
  const copies = [numberAt(bytes, 3, 3), numberAt(bytes, 6, 3)];
  return {
    isContinuation: kind === "M",
    unclean: bytes[2] !== 0,
    slots,
    continuation: copies.some((block) => block !== NO_BLOCK) ? copies : [],
    sequence: numberAt(bytes, 9, 4),
    freeBlocks: numberAt(bytes, 13, 3),
    movedTo: numberAt(bytes, 16, 2),
  };
}

export function slotSumOf(bytes: Uint8Array): number {
  return crc32(bytes.toReversed());
}

/** A plain record keeps only half of each checksum. */
export function hasFullChecksums({ record }: Layout): boolean {
  return record !== "plain";
}

export function matchesSlot(bytes: Uint8Array, { checksum }: Slot, layout: Layout): boolean {
  return slotSumOf(bytes) % 2 ** (hasFullChecksums(layout) ? 32 : 16) === checksum;
}
