// Finds the commit record that recovery would go by, and what is left of it if it is damaged.

import { type Layout, ROOT_BLOCK } from "../../fs/layout.ts";
import { SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";
import { passesChecksum } from "./decode.ts";
import { matchesSlot, type RecordSector, recordIn, type Slot } from "./decode-record.ts";
import type { Ledger } from "./ledger.ts";
import { mendSealed } from "./mend.ts";

const NAME = "the commit record";

export interface Commit {
  /** With "record lost", the slots are those of an older record, or some of the last one's, or none. */
  readonly condition: "settled" | "unclean" | "record lost";
  /** The log track, and where the record is on it. */
  readonly track: number;
  readonly block: number;
  readonly slots: readonly Slot[];
  /** The further sectors of the record, with their copies. */
  readonly continuations: readonly number[];
  readonly freeBlocks: number | undefined;
}

interface Placed extends RecordSector {
  readonly track: number;
  readonly block: number;
}

export function findCommit(ledger: Ledger): Commit {
  const { layout } = ledger.disk;
  const last = lastRecord(ledger);
  const record = last ?? newestAnywhere(ledger);
  const { track = 0, block = layout.recordBlocksOn(0)[0] ?? 0, freeBlocks } = record ?? {};
  const { slots, continuations, isWhole } = entriesOf(ledger, record);
  const isSensible = slots.every((slot) => isPossible(slot, layout)) && isEachOnce(slots, continuations);
  if (!isSensible) ledger.report("malformed", block, `${NAME} makes no sense`);
  const isKnown = last !== undefined && isWhole && isSensible;
  const isUnclean = !layout.log && last?.unclean === true;
  if (isUnclean) ledger.report("unclean", block, "the disk has no log and was not shut down cleanly");
  const condition = isKnown && !isUnclean ? "settled" : layout.log ? "record lost" : "unclean";
  return { condition, track, block, slots: isSensible ? slots : [], continuations, freeBlocks };
}

/** Undefined if a newer record than any that can be read may have been written. */
function lastRecord(ledger: Ledger): Placed | undefined {
  const { layout } = ledger.disk;
  const passed = new Set<number>();
  for (let track = 0; ; ) {
    passed.add(track);
    const blocks = layout.recordBlocksOn(track);
    const pairs = [blocks.slice(0, 2), blocks.slice(2)].filter((pair) => pair.length > 0);
    const found = pairs.map((pair) => readCopies(ledger, pair, track, ({ isContinuation }) => !isContinuation));
    const record = newestOf(found.flat());
    if (!record || found.some((copies) => copies.length === 0)) return undefined;
    for (const pair of pairs) warnOfLostCommit(ledger, pair, found.flat(), record);
    if (record.movedTo === 0) return record;
    if (record.movedTo >= layout.logTracks || passed.has(record.movedTo)) {
      ledger.report("malformed", record.block, `${NAME} says that the log has moved where it cannot be`);
      return undefined;
    }
    track = record.movedTo;
  }
}

/**
 * If the power failed between the two copies of a record, recovery goes by the one that was written. Should that one
 * be damaged, the record before it counts. No sync had returned, but a reader may have seen the newer state.
 */
function warnOfLostCommit(ledger: Ledger, pair: readonly number[], sound: readonly Placed[], newest: Placed): void {
  const { disk } = ledger;
  const block = pair.find((block) => sound.every((copy) => copy.block !== block));
  // A record goes to one pair only while the other holds the last.
  const wasNext = sound.some((copy) => !pair.includes(copy.block) && copy.sequence === newest.sequence);
  if (block === undefined || !wasNext) return;
  const mended = mendSealed(disk.read(block), block);
  const sequence = mended && recordIn(mended, disk.layout)?.sequence;
  if (sequence !== undefined && sequence <= newest.sequence) return;
  ledger.losses.push(
    `if sector ${disk.sectorOf(block)} held a commit that a power failure cut short, the changes since the last sync are lost`,
  );
}

/** Those of some copies that can be read. While one is sound, the others are not needed. */
function readCopies(
  ledger: Ledger,
  blocks: readonly number[],
  track: number,
  isExpected: (record: RecordSector) => boolean,
): Placed[] {
  const { disk } = ledger;
  const decoded = (block: number, bytes: Uint8Array | undefined): Placed[] => {
    const record = bytes && recordIn(bytes, disk.layout);
    return record && isExpected(record) ? [{ ...record, track, block }] : [];
  };
  const sound = blocks.flatMap((block) => decoded(block, disk.readMetadata(block)));
  const mended = blocks.flatMap((block) => {
    if (sound.some((record) => record.block === block)) return [];
    if (disk.readMetadata(block)) ledger.report("malformed", block, `${NAME} makes no sense`);
    else if (sound.length > 0) ledger.report("bad checksum", block, `one copy of ${NAME} fails its checksum`);
    else return decoded(block, ledger.readSealed(block, NAME) ?? rebuiltFromSlots(ledger, block));
    return [];
  });
  return [...sound, ...mended];
}

/** Damage to the unused entries of a plain record is undone by keeping those that match their slots. The seal proves it. */
function rebuiltFromSlots(ledger: Ledger, block: number): Uint8Array | undefined {
  const { disk } = ledger;
  const damaged = disk.read(block).with(0, 0x4c);
  const bytes = damaged.slice().fill(0, 1, PAYLOAD_SIZE);
  for (const slot of recordIn(damaged, disk.layout)?.slots ?? []) {
    if (!isPossible(slot, disk.layout) || !matchesSlot(disk.read(slot.block), slot, disk.layout)) continue;
    bytes.set(damaged.subarray(slot.offset, slot.offset + slot.size), slot.offset);
  }
  if (!passesChecksum(bytes, block)) return undefined;
  ledger.noteMended(block, NAME);
  return bytes;
}

function newestAnywhere({ disk }: Ledger): Placed | undefined {
  const records: Placed[] = [];
  for (let track = 0; track < disk.layout.logTracks; track++) {
    for (const block of disk.layout.recordBlocksOn(track)) {
      const bytes = disk.readMetadata(block);
      const record = bytes && recordIn(bytes, disk.layout);
      if (record && !record.isContinuation && record.movedTo === 0) records.push({ ...record, track, block });
    }
  }
  return newestOf(records);
}

function newestOf(records: readonly Placed[]): Placed | undefined {
  return records.toSorted((a, b) => b.sequence - a.sequence)[0];
}

function entriesOf(
  ledger: Ledger,
  first: Placed | undefined,
): { slots: Slot[]; continuations: number[]; isWhole: boolean } {
  const slots: Slot[] = [];
  const continuations: number[] = [];
  for (let record = first; record; ) {
    const { continuation, sequence, track, block } = record;
    slots.push(...record.slots);
    if (continuation.length === 0) return { slots, continuations, isWhole: true };
    if (continuation.some((copy) => !canBeSlot(copy, ledger.disk.layout) || continuations.includes(copy))) {
      ledger.report("malformed", block, `${NAME} goes on where it cannot`);
      break;
    }
    continuations.push(...continuation);
    [record] = readCopies(ledger, continuation, track, (next) => next.isContinuation && next.sequence === sequence);
  }
  return { slots, continuations, isWhole: false };
}

function isPossible({ block, home }: Slot, layout: Layout): boolean {
  const isHome =
    home === ROOT_BLOCK || layout.isFreeMap(home) || (home >= layout.dataStart && home < layout.totalBlocks);
  return isHome && layout.log && canBeSlot(block, layout);
}

function canBeSlot(block: number, layout: Layout): boolean {
  return block < layout.dataStart && layout.slotsOn(Math.floor(block / SECTORS_PER_TRACK)).includes(block);
}

function isEachOnce(slots: readonly Slot[], continuations: readonly number[]): boolean {
  const blocks = [...slots.flatMap(({ block, home }) => [block, home]), ...continuations];
  return new Set(blocks).size === blocks.length;
}
