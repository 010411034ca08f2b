// The two superblocks, which say how to read the rest.

import { type Layout, layoutOf, MIN_TRACKS, SUPERBLOCK, SUPERBLOCK_COPY } from "../../fs/layout.ts";
import { type DiskImage, ImageError } from "../../hal/image.ts";
import { checkIsOurs } from "../../kernel/image-origin.ts";
import { passesChecksum, type Superblock, sealedBlockOf, superblockIn } from "./decode.ts";
import { sectorBytes } from "./offline-disk.ts";
import type { Survey } from "./survey.ts";

/** By format version. */
const MOST_TRACKS: Readonly<Record<number, number>> = { 1: 400, 2: 32768 };

/** One layout, unless both superblocks are damaged. Throws an ImageError if the image is no disk that can be checked. */
export function possibleLayouts(image: DiskImage): [Layout, ...Layout[]] {
  checkIsOurs(image);
  const { tracks } = image;
  const superblock = soundSuperblock(image, SUPERBLOCK) ?? soundSuperblock(image, SUPERBLOCK_COPY);
  if (superblock && !(superblock.version in MOST_TRACKS)) {
    throw new ImageError(`the disk has format version ${superblock.version}; use a newer nachos`);
  }
  if (superblock && superblock.tracks !== tracks) {
    const problem = tracks < superblock.tracks ? "is truncated" : "is too long";
    throw new ImageError(`the image ${problem}: it has ${tracks} tracks, but was formatted with ${superblock.tracks}`);
  }
  const guesses = [1, 2].flatMap((version) =>
    [true, false].flatMap((log) => [true, false].map((skew) => ({ version, tracks, log, skew }))),
  );
  const [first, ...others] = (superblock ? [superblock] : guesses).flatMap((each) => layoutFor(each) ?? []);
  if (first) return [first, ...others];
  throw new ImageError(
    `a disk has from ${MIN_TRACKS} to ${MOST_TRACKS[superblock?.version ?? 2]} tracks, not ${tracks}`,
  );
}

/** The layout that these bytes describe, if they are either superblock of a disk that this release can read. */
export function layoutIn(bytes: Uint8Array): Layout | undefined {
  const superblock = superblockIn(bytes);
  const isSound = superblock.hasMagic && [SUPERBLOCK, SUPERBLOCK_COPY].includes(sealedBlockOf(bytes));
  return isSound ? layoutFor(superblock) : undefined;
}

function layoutFor({ version, tracks, log, skew }: Omit<Superblock, "hasMagic">): Layout | undefined {
  const fits = tracks >= MIN_TRACKS && tracks <= (MOST_TRACKS[version] ?? 0);
  return fits ? layoutOf(tracks, { log, skew, unix: version === 2 }) : undefined;
}

function soundSuperblock(image: DiskImage, block: number): Superblock | undefined {
  const bytes = sectorBytes(image, block);
  const superblock = superblockIn(bytes);
  return superblock.hasMagic && passesChecksum(bytes, block) ? superblock : undefined;
}

export function checkSuperblocks(survey: Survey): void {
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY]) {
    const name = block === SUPERBLOCK ? "the superblock" : "the copy of the superblock";
    const bytes = survey.readSealed(block, name);
    if (bytes && !describes(superblockIn(bytes), survey.disk.layout)) {
      survey.report("malformed", block, `${name} does not describe this disk`);
    }
  }
}

function describes({ hasMagic, version, tracks, log, skew }: Superblock, layout: Layout): boolean {
  return (
    hasMagic && version === layout.version && tracks === layout.tracks && log === layout.log && skew === layout.skew
  );
}
