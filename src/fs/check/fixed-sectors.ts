// The sectors at fixed places that say how to read the rest: the two superblocks, and the commit record with its log.

import { type DiskImage, ImageError } from "../../hal/image.ts";
import { COMMIT_RECORD_BLOCK } from "../../storage/commit-record.ts";
import { type Layout, layoutOf, MAX_TRACKS, MIN_TRACKS, ROOT_BLOCK, SUPERBLOCK, SUPERBLOCK_COPY } from "../layout.ts";
import { FORMAT_VERSION } from "../superblock.ts";
import { commitRecordIn, matchesSlot, passesChecksum, type Slot, type Superblock, superblockIn } from "./decode.ts";
import { sectorBytes } from "./offline-disk.ts";
import type { Survey } from "./survey.ts";

/** One layout, unless both superblocks are damaged. Throws an ImageError if the image is no disk that can be checked. */
export function possibleLayouts(image: DiskImage): Layout[] {
  if (![SUPERBLOCK, SUPERBLOCK_COPY].some((block) => superblockIn(sectorBytes(image, block)).hasMagic)) {
    throw new ImageError('the disk is not formatted; run "nachos format"');
  }
  const { tracks } = image;
  const superblock = soundSuperblock(image, SUPERBLOCK) ?? soundSuperblock(image, SUPERBLOCK_COPY);
  if (superblock && superblock.version !== FORMAT_VERSION) {
    throw new ImageError(`the disk has format version ${superblock.version}; use a newer nachos`);
  }
  if (superblock && superblock.tracks !== tracks) {
    const problem = tracks < superblock.tracks ? "is truncated" : "is too long";
    throw new ImageError(`the image ${problem}: it has ${tracks} tracks, but was formatted with ${superblock.tracks}`);
  }
  if (tracks < MIN_TRACKS || tracks > MAX_TRACKS) {
    throw new ImageError(`a disk has from ${MIN_TRACKS} to ${MAX_TRACKS} tracks, not ${tracks}`);
  }
  if (superblock) return [layoutOf(tracks, superblock)];
  return [true, false].flatMap((log) => [true, false].map((skew) => layoutOf(tracks, { log, skew })));
}

function soundSuperblock(image: DiskImage, block: number): Superblock | undefined {
  const bytes = sectorBytes(image, block);
  const superblock = superblockIn(bytes);
  return superblock.hasMagic && passesChecksum(bytes, block) ? superblock : undefined;
}

export function checkSuperblocks(survey: Survey): void {
  const { tracks, log, skew } = survey.disk.layout;
  const expected: Superblock = { hasMagic: true, version: FORMAT_VERSION, tracks, log, skew };
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY]) {
    const name = block === SUPERBLOCK ? "the superblock" : "the copy of the superblock";
    const bytes = survey.disk.readMetadata(block);
    if (!bytes) survey.report("bad checksum", block, `${name} fails its checksum`);
    else if (!Bun.deepEquals(superblockIn(bytes), expected)) {
      survey.report("malformed", block, `${name} does not describe this disk`);
    }
  }
}

/** Lays the committed log over the disk, as recovery would install it. Returns whether the disk can be consistent. */
export function applyCommitRecord(survey: Survey): boolean {
  const { disk } = survey;
  const bytes = disk.readMetadata(COMMIT_RECORD_BLOCK);
  const record = bytes && commitRecordIn(bytes);
  if (!record) {
    survey.report("bad checksum", COMMIT_RECORD_BLOCK, "the commit record fails its checksum");
    return false;
  }
  if (!record.slots.every((slot) => isPossible(slot, disk.layout))) {
    survey.report("malformed", COMMIT_RECORD_BLOCK, "the commit record lists blocks that cannot be logged");
    return false;
  }
  if (record.unclean && !disk.layout.log) {
    survey.report("unclean", COMMIT_RECORD_BLOCK, "the disk has no log and was not shut down cleanly");
    return false;
  }
  return applySlots(survey, record.slots);
}

function isPossible({ number, home }: Slot, { logStart, logSlots, dataStart, totalBlocks }: Layout): boolean {
  return number < logSlots && ((home >= ROOT_BLOCK && home < logStart) || (home >= dataStart && home < totalBlocks));
}

function applySlots(survey: Survey, slots: readonly Slot[]): boolean {
  const { disk } = survey;
  const blockOf = (slot: Slot): number => disk.layout.logStart + slot.number;
  const damaged = slots.filter((slot) => !matchesSlot(disk.read(blockOf(slot)), slot));
  const installed = slots.filter((slot) => matchesSlot(disk.read(slot.home), slot));
  for (const slot of damaged) survey.report("bad checksum", blockOf(slot), "a committed log slot fails its checksum");

  if (damaged.length > 0 && installed.length === 0) {
    // The homes still hold the commit before, whole. That is better than part of this one.
    survey.losses.push("the last commit before the crash is lost: its log is damaged");
    return true;
  }
  for (const slot of slots) if (!damaged.includes(slot)) disk.overlay.set(slot.home, blockOf(slot));
  if (damaged.every((slot) => installed.includes(slot))) return true;
  survey.losses.push("part of the last commit before the crash is lost: its log is damaged");
  return false;
}
