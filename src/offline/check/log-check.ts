// Lays the committed log over the disk, as recovery would install it.
//
// The home of a logged block is no fallback for a damaged slot. It holds an older version, or what a removed file left
// there. So a damaged slot counts only as far as a checksum proves it, and otherwise its block reads as zeros.

import { type Layout, ROOT_BLOCK } from "../../fs/layout.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";
import { COMMIT_RECORD_BLOCK } from "../../storage/commit-record.ts";
import { commitRecordIn, isAllZeros, matchesSlot, passesChecksum, type Slot } from "./decode.ts";
import { mendSealed } from "./mend.ts";
import type { Survey } from "./survey.ts";
import type { TreeWalk } from "./tree-walk.ts";

export interface DamagedSlot {
  readonly block: number;
  readonly home: number;
  /** What it most likely held, if that is not proved. */
  readonly remains: Uint8Array | undefined;
}

export interface LogState {
  /** "unclean" and "record lost" both mean that an update may have reached the homes only in part. */
  readonly condition: "settled" | "unclean" | "record lost";
  readonly damagedSlots: readonly DamagedSlot[];
}

export function applyLog(survey: Survey): LogState {
  const { layout } = survey.disk;
  const bytes = survey.readSealed(COMMIT_RECORD_BLOCK, "the commit record") ?? recordFromSlots(survey);
  const record = bytes && commitRecordIn(bytes);
  if (!record?.slots.every((slot) => isPossible(slot, layout))) {
    if (bytes) survey.report("malformed", COMMIT_RECORD_BLOCK, "the commit record makes no sense");
    return { condition: layout.log ? "record lost" : "unclean", damagedSlots: [] };
  }
  if (record.unclean && !layout.log) {
    survey.report("unclean", COMMIT_RECORD_BLOCK, "the disk has no log and was not shut down cleanly");
    return { condition: "unclean", damagedSlots: [] };
  }
  return { condition: "settled", damagedSlots: record.slots.flatMap((slot) => applySlot(survey, slot) ?? []) };
}

/** Damage to the unused entries of the record is undone by keeping those that match their slots. The seal proves it. */
function recordFromSlots(survey: Survey): Uint8Array | undefined {
  const { disk } = survey;
  const damaged = disk.read(COMMIT_RECORD_BLOCK).with(0, 0x4c);
  const bytes = damaged.slice().fill(0, 1, PAYLOAD_SIZE);
  for (const slot of commitRecordIn(damaged)?.slots ?? []) {
    if (!isPossible(slot, disk.layout) || !matchesSlot(disk.read(disk.layout.logStart + slot.number), slot)) continue;
    bytes.set(damaged.subarray(4 + 4 * slot.number, 8 + 4 * slot.number), 4 + 4 * slot.number);
  }
  if (!passesChecksum(bytes, COMMIT_RECORD_BLOCK)) return undefined;
  survey.noteMended(COMMIT_RECORD_BLOCK, "the commit record");
  return bytes;
}

function isPossible({ number, home }: Slot, { logStart, logSlots, dataStart, totalBlocks }: Layout): boolean {
  return number < logSlots && ((home >= ROOT_BLOCK && home < logStart) || (home >= dataStart && home < totalBlocks));
}

function applySlot({ disk }: Survey, slot: Slot): DamagedSlot | undefined {
  const { home } = slot;
  const block = disk.layout.logStart + slot.number;
  const stored = disk.readStored(block);
  const isSound = matchesSlot(stored, slot);
  // The install may have reached the home already.
  const candidates = isSound ? [stored] : [mendSealed(stored, home), disk.readStored(home)];
  const proved = candidates.find((bytes) => bytes && matchesSlot(bytes, slot));
  disk.latest.set(home, proved ?? new Uint8Array(SECTOR_SIZE));
  if (proved) disk.overlay.set(home, block);
  else disk.lost.add(home);
  return isSound ? undefined : { block, home, remains: proved ? undefined : withLikeliestBit(stored, slot) };
}

/** Sixteen bits prove nothing: one slot in 64 that holds something else altogether seems to be one bit away. */
function withLikeliestBit(stored: Uint8Array, slot: Slot): Uint8Array {
  const flips = Array.from({ length: 8 * SECTOR_SIZE }, (_, bit) => {
    return stored.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
  });
  const [match, another] = isAllZeros(stored) ? [] : flips.filter((bytes) => matchesSlot(bytes, slot));
  return match && !another ? match : stored;
}

/** Only the walk shows whose block a slot held. */
export function reportDamagedSlots(survey: Survey, tree: TreeWalk, { damagedSlots }: LogState): void {
  for (const { block, home, remains } of damagedSlots) {
    const claim = survey.claims[home];
    survey.report("bad checksum", block, "a committed log slot fails its checksum", claim?.owner);
    if (!remains) survey.noteMended(block, "the log slot", claim?.owner);
    else if (claim?.role === "data") {
      const file = [...tree.files.values()].find(({ position }) => position === claim.owner);
      const run = file?.runs.find(({ start, length }) => home >= start && home < start + length);
      const offset = run ? (run.index + home - run.start) * SECTOR_SIZE : 0;
      survey.lose(claim.owner, `the block at offset ${offset} was in a damaged log slot, and now reads as zeros`);
    }
  }
}
