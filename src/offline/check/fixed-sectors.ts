// The sectors at fixed places that say how to read the rest: the two superblocks, and the commit record with its log.

import {
  type Layout,
  layoutOf,
  MAX_TRACKS,
  MIN_TRACKS,
  ROOT_BLOCK,
  SUPERBLOCK,
  SUPERBLOCK_COPY,
} from "../../fs/layout.ts";
import { FORMAT_VERSION } from "../../fs/superblock.ts";
import { type DiskImage, ImageError } from "../../hal/image.ts";
import { checkIsOurs } from "../../kernel/image-origin.ts";
import { COMMIT_RECORD_BLOCK } from "../../storage/commit-record.ts";
import { commitRecordIn, matchesSlot, passesChecksum, type Slot, type Superblock, superblockIn } from "./decode.ts";
import { sectorBytes } from "./offline-disk.ts";
import type { Survey } from "./survey.ts";

/** One layout, unless both superblocks are damaged. Throws an ImageError if the image is no disk that can be checked. */
export function possibleLayouts(image: DiskImage): Layout[] {
  checkIsOurs(image);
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
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY]) {
    const name = block === SUPERBLOCK ? "the superblock" : "the copy of the superblock";
    const bytes = survey.disk.readMetadata(block);
    if (!bytes) survey.report("bad checksum", block, `${name} fails its checksum`);
    else if (!describes(superblockIn(bytes), survey.disk.layout)) {
      survey.report("malformed", block, `${name} does not describe this disk`);
    }
  }
}

function describes({ hasMagic, version, tracks, log, skew }: Superblock, layout: Layout): boolean {
  return (
    hasMagic && version === FORMAT_VERSION && tracks === layout.tracks && log === layout.log && skew === layout.skew
  );
}

/** Lays the committed log over the disk, as recovery would install it. Returns whether the disk can be consistent. */
export function applyCommitRecord(survey: Survey): boolean {
  const { layout } = survey.disk;
  const bytes = survey.disk.readMetadata(COMMIT_RECORD_BLOCK);
  const record = bytes && commitRecordIn(bytes);
  if (!record?.slots.every((slot) => isPossible(slot, layout))) {
    if (bytes) survey.report("malformed", COMMIT_RECORD_BLOCK, "the commit record makes no sense");
    else survey.report("bad checksum", COMMIT_RECORD_BLOCK, "the commit record fails its checksum");
    if (layout.log) survey.losses.push("if a commit was waiting in the log, it is lost: the commit record is damaged");
    return false;
  }
  if (record.unclean && !layout.log) {
    survey.report("unclean", COMMIT_RECORD_BLOCK, "the disk has no log and was not shut down cleanly");
    return false;
  }
  return applySlots(survey, record.slots);
}

function isPossible({ number, home }: Slot, { logStart, logSlots, dataStart, totalBlocks }: Layout): boolean {
  return number < logSlots && ((home >= ROOT_BLOCK && home < logStart) || (home >= dataStart && home < totalBlocks));
}

/** The slots are those of many commits, so the homes alone are no earlier state to go back to. Each sound one counts. */
function applySlots(survey: Survey, slots: readonly Slot[]): boolean {
  const { disk } = survey;
  for (const slot of slots) {
    const block = disk.layout.logStart + slot.number;
    if (matchesSlot(disk.read(block), slot)) disk.overlay.set(slot.home, block);
    else survey.report("bad checksum", block, "a committed log slot fails its checksum");
  }
  const isWhole = slots.every(({ home }) => disk.overlay.has(home));
  if (!isWhole) survey.losses.push("some changes from before the crash may be lost: their log is damaged");
  return isWhole;
}
