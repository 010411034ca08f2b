// Lays the committed log over the disk, as recovery would install it.
//
// The home of a logged block is no fallback for a damaged slot. It holds an older version, or what a removed file left
// there. So a damaged slot counts only as far as a checksum proves it, and otherwise its block reads as zeros.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { isAllZeros } from "./decode.ts";
import { hasFullChecksums, matchesSlot, type Slot } from "./decode-record.ts";
import { type Commit, findCommit } from "./find-commit.ts";
import type { Mark } from "./map-check.ts";
import { mendSealed, mendSlot } from "./mend.ts";
import type { Survey } from "./survey.ts";
import type { TreeWalk } from "./tree-walk.ts";

export interface DamagedSlot {
  readonly block: number;
  readonly home: number;
  /** What it most likely held, if that is not proved. */
  readonly remains: Uint8Array | undefined;
}

export interface LogState extends Commit {
  readonly damagedSlots: readonly DamagedSlot[];
}

export function applyLog(survey: Survey): LogState {
  const commit = findCommit(survey);
  return { ...commit, damagedSlots: commit.slots.flatMap((slot) => applySlot(survey, slot) ?? []) };
}

function applySlot({ disk }: Survey, slot: Slot): DamagedSlot | undefined {
  const { home, block } = slot;
  const stored = disk.readStored(block);
  const matches = (bytes: Uint8Array | undefined): boolean =>
    bytes !== undefined && matchesSlot(bytes, slot, disk.layout);
  const isFull = hasFullChecksums(disk.layout);
  const isSound = matches(stored);
  // The install may have reached the home already.
  const proved = isSound
    ? stored
    : [disk.readStored(home), isFull ? mendSlot(stored, slot.checksum) : mendSealed(stored, home)].find(matches);
  disk.latest.set(home, proved ?? new Uint8Array(SECTOR_SIZE));
  if (proved) disk.overlay.set(home, block);
  else disk.lost.add(home);
  return isSound ? undefined : { block, home, remains: proved ? undefined : withLikeliestBit(stored, matches) };
}

/** Sixteen bits prove nothing: one slot in 64 that holds something else altogether seems to be one bit away. */
function withLikeliestBit(stored: Uint8Array, matches: (bytes: Uint8Array) => boolean): Uint8Array {
  const flips = Array.from({ length: 8 * SECTOR_SIZE }, (_, bit) => {
    return stored.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
  });
  const [match, another] = isAllZeros(stored) ? [] : flips.filter(matches);
  return match && !another ? match : stored;
}

/** Only the walk shows whose block a slot held. */
export function reportDamagedSlots(survey: Survey, { damagedSlots }: LogState): void {
  for (const { block, home, remains } of damagedSlots) {
    const owner = survey.claims[home]?.owner;
    survey.report("bad checksum", block, "a committed log slot fails its checksum", owner);
    if (!remains) survey.noteMended(block, "the log slot", owner);
  }
}

/** Call it once the tree has all that can be saved: a file whose directory was in a damaged slot too is found late. */
export function nameFilesWithLostSlots(survey: Survey, tree: TreeWalk, { damagedSlots }: LogState): void {
  for (const { home, remains } of damagedSlots) {
    const claim = survey.claims[home];
    if (!remains || claim?.role !== "data") continue;
    const file = [...tree.files.values()].find(({ position }) => position === claim.owner);
    const run = file?.runs.find(({ start, length }) => home >= start && home < start + length);
    const offset = run ? (run.index + home - run.start) * SECTOR_SIZE : 0;
    survey.lose(claim.owner, `the block at offset ${offset} was in a damaged log slot, and now reads as zeros`);
  }
}

/** The record's count of free blocks must be the map's. */
export function checkFreeCount(survey: Survey, log: LogState, marks: readonly Mark[]): void {
  if (log.condition !== "settled" || log.freeBlocks === undefined || marks.includes("unknown")) return;
  let free = 0;
  for (const mark of marks) if (mark === "free") free++;
  if (free !== log.freeBlocks) {
    survey.report("wrong count", log.block, `the commit record counts ${log.freeBlocks} free blocks, not ${free}`);
  }
}
