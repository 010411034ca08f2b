// Image files that came to harm on the host: cut short, grown, converted as text, or zeroed at the start. Each
// explanation is tried, and the one that leaves the soundest disk is taken.

import type { Layout } from "../../fs/layout.ts";
import { concatBytes, viewOf } from "../../hal/bytes.ts";
import { SECTOR_SIZE, SECTORS_PER_TRACK, STANDARD_TRACKS } from "../../hal/disk-timing.ts";
import { DiskImage, hasImageMagic, ImageError, offsetOfSector, TRACK_SIZE } from "../../hal/image.ts";
import { originOf } from "../../kernel/image-origin.ts";
import { type Examination, reportOn } from "../check/checker.ts";
import type { Problem } from "../check/findings.ts";
import { layoutIn } from "../check/fixed-sectors.ts";
import { filesUnder } from "../check/tree-walk.ts";
import { startsAsClassic } from "../classic.ts";
import { contentsOrReason, type DiskContents } from "../inspect/disk-contents.ts";
import type { Attempt } from "./attempt.ts";
import { undoLineEnds, withoutReturns } from "./line-ends.ts";
import { placesIn } from "./place-test.ts";
import { changeOf, spliceAtEnd, spliceWithin } from "./splice.ts";

const MAGIC_SIZE = offsetOfSector(0);

export interface Restored {
  /** It may still need repair, for what could not be restored. */
  readonly image: DiskImage;
  /** What was wrong with the file, if anything. */
  readonly problem?: Problem;
  /** What was done about it. */
  readonly remedies: string[];
  /** A line for each file whose data may have changed. Data has no checksum, so no later check can tell. */
  readonly doubts: string[];
  /** The same for the tree of a repair, which has files that no directory led to. */
  doubtsAfter?(repair: Examination): string[];
}

/** The image shares `bytes` where it can, and a magic number is put back in them. */
export function restoreImage(bytes: Uint8Array): Restored {
  if (!hasImageMagic(bytes)) return withMagic(bytes);
  const start = bytes.subarray(0, TRACK_SIZE);
  const layout = formattedLayout(start) ?? formattedLayout(withoutReturns(start));
  const tracks = layout?.tracks ?? guessTracks(bytes);
  const length = offsetOfSector(tracks * SECTORS_PER_TRACK);
  if (bytes.length === length) return { image: new DiskImage(bytes), remedies: [], doubts: [] };

  const { attempt, image, contents } = bestAttempt(bytes, length, layout);
  const sizes = `it has ${bytes.length} bytes, but ${tracks} tracks take ${length}`;
  const message = `the image ${attempt.cause}: ${sizes}`;
  if (typeof contents === "string") throw new ImageError(`${message}, and ${contents}`);
  const sector = Math.max(0, Math.floor((Math.min(bytes.length, length) - MAGIC_SIZE) / SECTOR_SIZE));
  const problem: Problem = { kind: "beyond the disk", path: undefined, sector, message };
  return {
    image,
    problem,
    remedies: [attempt.remedy],
    doubts: doubtfulFiles(attempt, contents),
    doubtsAfter: (repair) => doubtfulFiles(attempt, { sectors: reportOn(repair).sectors, root: repair.tree.root }),
  };
}

/**
 * For a file that does not start with the magic number: how many bytes it would have gained there, as from an editor's
 * byte order mark, or lost, if negative. Undefined if it is not within a sector of an image's length.
 */
export function excessAtStart(fileLength: number): number | undefined {
  const tracks = Math.round((fileLength - MAGIC_SIZE) / TRACK_SIZE);
  const excess = fileLength - offsetOfSector(tracks * SECTORS_PER_TRACK);
  return tracks > 0 && Math.abs(excess) < SECTOR_SIZE ? excess : undefined;
}

function withMagic(stored: Uint8Array): Restored {
  const foreign = new ImageError("not a Nachos disk image; name another with --disk");
  const excess = excessAtStart(stored.length);
  if (excess === undefined) throw foreign;
  const bytes = excess < 0 ? concatBytes([new Uint8Array(-excess), stored]) : stored.subarray(excess);
  bytes.set(DiskImage.blank(1).bytes.subarray(0, MAGIC_SIZE));
  if (!originOf(new DiskImage(bytes)).startsWith("ours")) throw foreign;
  const { problem, remedies, ...rest } = restoreImage(bytes);
  const [cause, remedy] =
    excess === 0
      ? ["has lost its magic number", "put back the image's magic number"]
      : [`has ${changeOf(excess)} at its start`, "moved the sectors back to their places"];
  const atStart: Problem = { kind: "malformed", path: undefined, sector: 0, message: `the image ${cause}` };
  return { ...rest, problem: problem ?? atStart, remedies: [remedy, ...remedies] };
}

/** A superblock may have moved, so it is looked for at every offset. */
function formattedLayout(start: Uint8Array): Layout | undefined {
  for (let at = MAGIC_SIZE; at >= 0 && at + SECTOR_SIZE <= start.length; at = start.indexOf(0x4e, at + 1)) {
    const layout = at < offsetOfSector(4) ? layoutIn(start.subarray(at, at + SECTOR_SIZE)) : undefined;
    if (layout) return layout;
  }
  return undefined;
}

function guessTracks(bytes: Uint8Array): number {
  const tracks = (bytes.length - MAGIC_SIZE) / TRACK_SIZE;
  if (Number.isInteger(tracks) && tracks > 0) return tracks;
  const isClassic = bytes.length >= offsetOfSector(1) && startsAsClassic(viewOf(bytes.subarray(MAGIC_SIZE)));
  return isClassic ? STANDARD_TRACKS : Math.max(1, Math.round(tracks));
}

interface Judged {
  readonly attempt: Attempt;
  readonly image: DiskImage;
  readonly contents: DiskContents | string;
  readonly problems: number;
}

function bestAttempt(bytes: Uint8Array, length: number, layout: Layout | undefined): Judged {
  const judged = (attempt: Attempt): Judged => {
    const image = new DiskImage(attempt.bytes);
    const contents = contentsOrReason(image);
    return { attempt, image, contents, problems: typeof contents === "string" ? Infinity : contents.problems.length };
  };
  const places = placesIn(bytes, length, layout);
  const atEnd = judged(spliceAtEnd(bytes, length, places));
  let best = atEnd;
  const converted = undoLineEnds(bytes, length, layout, best.problems > 0);
  if (converted) {
    // A count of line ends that comes out exactly is evidence too.
    const other = judged(converted);
    const isExact = converted.doubts.length === 0 && !isOnlyAppended(bytes, length);
    if (other.problems < best.problems || (other.problems === best.problems && isExact)) best = other;
  }
  const hasLostReturns = best !== atEnd && bytes.length < length;
  const spliced = (best.problems > 0 || hasLostReturns) && spliceWithin(bytes, length, places);
  const other = spliced && judged(spliced);
  // A disk that has lost its root has few problems, so they can mislead. Only a shift by whole sectors needs their
  // word, since a file can hold a copy of a sealed sector.
  const isProved = best === atEnd && (bytes.length - length) % SECTOR_SIZE !== 0;
  if (other && (isProved || other.problems < best.problems)) return other;
  const rival = other || atEnd;
  return hasLostReturns && rival.problems === best.problems ? withDoubtsOf(rival.attempt, best) : best;
}

/** A stretch that lacks one byte and has one LF may have lost a CR, or any other byte. */
function withDoubtsOf(rival: Attempt, converted: Judged): Judged {
  const { attempt } = converted;
  const describe = (): string => "is unchanged only if the missing bytes were the CRs of line ends";
  const doubts = [...attempt.doubts, ...rival.doubts.map((doubt) => ({ ...doubt, describe }))];
  return { ...converted, attempt: { ...attempt, doubts } };
}

/** As by an editor that ends each file with a line end. */
function isOnlyAppended(bytes: Uint8Array, length: number): boolean {
  return bytes.length > length && bytes.subarray(length).every((byte) => byte === 0x0d || byte === 0x0a);
}

function doubtfulFiles({ doubts }: Attempt, { sectors, root }: Pick<DiskContents, "sectors" | "root">): string[] {
  const counts = new Map<string, { count: number; describe(count: number): string }>();
  const sectorAt = (offset: number): number => Math.max(0, Math.floor((offset - MAGIC_SIZE) / SECTOR_SIZE));
  for (const { from, to, describe } of doubts) {
    for (let sector = sectorAt(from); from < to && sector <= sectorAt(to - 1); sector++) {
      const { role, path } = sectors[sector] ?? {};
      if (role !== "data" || path === undefined) continue;
      const tally = counts.get(path) ?? { count: 0, describe };
      if (tally.describe === describe) tally.count++;
      counts.set(path, tally);
    }
  }
  // A sector is known by the first name of its file, and the others must be named too.
  const files = counts.size > 0 ? [...filesUnder(root)] : [];
  const byHeader = new Map(
    files
      .filter(({ position }) => counts.has(position.path))
      .map(({ block, position }) => [block, counts.get(position.path)]),
  );
  return files.flatMap(({ block, position }) => {
    const tally = byHeader.get(block);
    return tally ? `${position.path}: ${tally.describe(tally.count)}` : [];
  });
}
