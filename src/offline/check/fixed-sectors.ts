// The two superblocks, which say how to read the rest.

import { type Layout, layoutOf, MAX_TRACKS, MIN_TRACKS, SUPERBLOCK, SUPERBLOCK_COPY } from "../../fs/layout.ts";
import { FORMAT_VERSION } from "../../fs/superblock.ts";
import { type DiskImage, ImageError } from "../../hal/image.ts";
import { checkIsOurs } from "../../kernel/image-origin.ts";
import { passesChecksum, type Superblock, sealedBlockOf, superblockIn } from "./decode.ts";
import { sectorBytes } from "./offline-disk.ts";
import type { Survey } from "./survey.ts";

/** One layout, unless both superblocks are damaged. Throws an ImageError if the image is no disk that can be checked. */
export function possibleLayouts(image: DiskImage): [Layout, ...Layout[]] {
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
  const others = [
    { log: true, skew: false },
    { log: false, skew: true },
    { log: false, skew: false },
  ];
  return [layoutOf(tracks, { log: true, skew: true }), ...others.map((format) => layoutOf(tracks, format))];
}

/** The layout that these bytes describe, if they are either superblock of a disk that this release can read. */
export function layoutIn(bytes: Uint8Array): Layout | undefined {
  const superblock = superblockIn(bytes);
  const { hasMagic, version, tracks } = superblock;
  const isSound = hasMagic && [SUPERBLOCK, SUPERBLOCK_COPY].includes(sealedBlockOf(bytes));
  const isKnown = version === FORMAT_VERSION && tracks >= MIN_TRACKS && tracks <= MAX_TRACKS;
  return isSound && isKnown ? layoutOf(tracks, superblock) : undefined;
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
    hasMagic && version === FORMAT_VERSION && tracks === layout.tracks && log === layout.log && skew === layout.skew
  );
}
