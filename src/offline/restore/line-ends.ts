// An image that was taken for text, as by git with `* text eol=crlf`, and had its line ends converted.
//
// Either direction forgets which LFs had a CR before them. So every such CR is taken out, and the image's length says
// how many must go back in. Sealed sectors say where they belong, and so how many go between each and the next. If that
// is none, or one for each LF, the stretch is proved. Otherwise it is a guess, and the files there are named.

import type { Layout } from "../../fs/layout.ts";
import { crc32, viewOf } from "../../hal/bytes.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { offsetOfSector, TRACK_SIZE } from "../../hal/image.ts";
import { type PlaceTest, placeTestFor } from "../../kernel/image-origin.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";
import { sectorOfBlock } from "../../storage/geometry.ts";
import { KIND_BYTES } from "../check/offline-disk.ts";
import type { Attempt, Doubt } from "./attempt.ts";
import { slotSectorsOf } from "./place-test.ts";

const [CR, LF] = [0x0d, 0x0a];

/** It is known that `returns` CRs go before the byte at `at` in the image without CRs. */
interface Anchor {
  readonly at: number;
  readonly returns: number;
}

/**
 * Undefined if no conversion gives these bytes from an image of that `length`. A classic disk has no `layout`.
 * Without `mayGuess`, also unless all is proved.
 */
export function undoLineEnds(
  bytes: Uint8Array,
  length: number,
  layout: Layout | undefined,
  mayGuess: boolean,
): Attempt | undefined {
  const hasGrown = bytes.length > length;
  if (hasGrown) for (const at of lineFeedsIn(bytes)) if (bytes[at - 1] !== CR) return undefined;
  // A conversion to LF leaves a CRLF only where there were two CRs.
  if (!hasGrown && countOf(lineFeedsIn(bytes), (at) => bytes[at - 1] === CR) > 2 + (length - bytes.length) / 16)
    return undefined;
  const bare = hasGrown ? withoutReturns(bytes) : bytes;
  const missing = length - bare.length;
  const lineFeeds = missing > 0 ? countOf(lineFeedsIn(bare)) : 0;
  if (missing < 0 || missing > lineFeeds) return undefined;

  const conversion = hasGrown ? "from LF to CRLF" : "from CRLF to LF";
  const cause = `had its line ends converted ${conversion}, as by git (add "DISK -text" to .gitattributes) or a copy in text mode`;
  const remedy = `undid the conversion of line ends ${conversion}`;
  if (missing === 0) return { bytes: bare, cause, remedy, doubts: [] };

  const anchors = layout ? anchorsIn(bare, layout, missing, lineFeeds) : [];
  const restored = withReturns(bare, [...anchors, { at: bare.length, returns: missing }], mayGuess);
  return restored && { cause, remedy, ...restored };
}

export function withoutReturns(bytes: Uint8Array): Uint8Array {
  const bare = new Uint8Array(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] !== CR || bytes[at + 1] !== LF) bare[length++] = bytes[at] ?? 0;
  }
  return bare.subarray(0, length);
}

function* lineFeedsIn(bytes: Uint8Array, from = 0, to = bytes.length): Iterable<number> {
  const part = bytes.subarray(0, to);
  for (let at = part.indexOf(LF, from); at >= 0; at = part.indexOf(LF, at + 1)) yield at;
}

function countOf(offsets: Iterable<number>, counts?: (at: number) => boolean): number {
  let count = 0;
  for (const at of offsets) if (counts?.(at) ?? true) count++;
  return count;
}

/** The start and the end of each sealed sector whose place agrees with those before it. */
function anchorsIn(bare: Uint8Array, layout: Layout, missing: number, lineFeeds: number): Anchor[] {
  const anchors: Anchor[] = [];
  let last: Anchor = { at: 0, returns: 0 };
  let [counted, passed, passedAtLast] = [0, 0, 0];
  const slots = slotSectorsOf(layout);
  for (const { at, block } of sealedWindows(bare, layout.totalBlocks)) {
    if (at < last.at) continue;
    passed += countOf(lineFeedsIn(bare, counted, at));
    counted = at;
    // A slot of the log is sealed with its home's number, so it shows only where some sector starts. That tells its
    // place only near the last anchor, where the CRs between them cannot add up to a sector.
    const nearest = Math.ceil((at + last.returns - offsetOfSector(0)) / SECTOR_SIZE);
    const isSlot = slots.has(nearest) && at - last.at < TRACK_SIZE;
    const sector = isSlot ? nearest : sectorOfBlock(block, layout);
    const returns = offsetOfSector(sector) - at;
    const inside = countOf(lineFeedsIn(bare, at, at + SECTOR_SIZE));
    const fitsBefore = returns >= last.returns && returns - last.returns <= passed - passedAtLast;
    if (!fitsBefore || returns > missing || missing - returns > lineFeeds - passed - inside) continue;
    last = { at: at + SECTOR_SIZE, returns };
    passedAtLast = passed + inside;
    anchors.push({ at, returns }, last);
  }
  return anchors;
}

/** Every offset at which 128 bytes are sealed with the number of some block. The CRC rolls along a byte at a time. */
function* sealedWindows(bytes: Uint8Array, blocks: number): Iterable<{ at: number; block: number }> {
  // A CRC is linear but for a constant, so a byte's share in it depends only on how many bytes follow.
  const shares = (length: number): Int32Array => {
    const zeros = new Uint8Array(length);
    return Int32Array.from({ length: 256 }, (_, byte) => crc32(zeros.with(0, byte)) ^ crc32(zeros));
  };
  const [entering, leaving] = [shares(1), shares(PAYLOAD_SIZE + 1)];
  const constant = crc32(new Uint8Array(PAYLOAD_SIZE));
  const view = viewOf(bytes);
  let sum = crc32(bytes.subarray(0, PAYLOAD_SIZE)) ^ constant;
  for (let at = 0; at + SECTOR_SIZE <= bytes.length; at++) {
    const seal = view.getUint32(at + PAYLOAD_SIZE, true);
    const block = (sum ^ constant ^ seal) >>> 0;
    if (block < blocks) yield { at, block };
    sum = (sum >>> 8) ^ (entering[(sum ^ seal) & 0xff] ?? 0) ^ (leaving[view.getUint8(at)] ?? 0);
  }
}

function withReturns(
  bare: Uint8Array,
  anchors: readonly Anchor[],
  mayGuess: boolean,
): Pick<Attempt, "bytes" | "doubts"> | undefined {
  const bytes = new Uint8Array(bare.length + (anchors.at(-1)?.returns ?? 0));
  const isSealedInPlace = placeTestFor(Math.floor(bytes.length / TRACK_SIZE));
  const doubts: Doubt[] = [];
  const describe = (count: number): string =>
    `${count} of its sectors may hold wrong bytes: no checksum says which of the LFs there had a CR`;
  let start: Anchor = { at: 0, returns: 0 };
  const waiting = anchors.toReversed();
  for (let end = waiting.at(-1); end; end = waiting.at(-1)) {
    const count = end.returns - start.returns;
    const lineFeeds = count === 0 ? [] : [...lineFeedsIn(bare, start.at, end.at)];
    const isGuess = count < lineFeeds.length;
    const between = isGuess ? sealedWithOneReturn(bare, lineFeeds, start, end, isSealedInPlace) : undefined;
    if (between) {
      waiting.push(...between.reverse());
      continue;
    }
    if (isGuess) {
      if (!mayGuess) return undefined;
      const [first = 0, last = 0] = [lineFeeds[0], lineFeeds.at(-1)];
      doubts.push({ from: first + start.returns, to: last + end.returns + 1, describe });
    }
    let { at, returns } = start;
    for (const lineFeed of isGuess ? likeliest(bare, lineFeeds, count) : lineFeeds) {
      bytes.set(bare.subarray(at, lineFeed), at + returns);
      bytes[lineFeed + returns++] = CR;
      at = lineFeed;
    }
    bytes.set(bare.subarray(at, end.at), at + returns);
    start = end;
    waiting.pop();
  }
  return { bytes, doubts };
}

/** Metadata can hold a CR and an LF by chance, as in a pointer to block 0x0a0d. Returns anchors in and around it. */
function sealedWithOneReturn(
  bare: Uint8Array,
  lineFeeds: number[],
  start: Anchor,
  end: Anchor,
  isSealedInPlace: PlaceTest,
): Anchor[] | undefined {
  for (const [before, lineFeed] of lineFeeds.entries()) {
    const after = lineFeeds.length - before - 1;
    for (const returns of [start.returns, end.returns - 1]) {
      const sector = Math.floor((lineFeed + returns - offsetOfSector(0)) / SECTOR_SIZE);
      const at = offsetOfSector(sector) - returns;
      const next = at + SECTOR_SIZE - 1;
      if (at < start.at || next > end.at || returns - start.returns > before || end.returns - returns - 1 > after)
        continue;
      if (!KIND_BYTES.has(bare[at])) continue;
      const candidate = Uint8Array.of(...bare.subarray(at, lineFeed), CR, ...bare.subarray(lineFeed, next));
      if (!isSealedInPlace(candidate, sector)) continue;
      const rest = [Math.min(lineFeed + 1, next), next].map((at) => ({ at, returns: returns + 1 }));
      if (lineFeed < next) return [{ at, returns }, { at: lineFeed, returns }, ...rest];
    }
  }
  return undefined;
}

/**
 * An LF beside text is likelier to have had a CR than one in other data. But a text has a CR at all of its line ends or
 * at none, so a few that are too few for the text go to the binary data, where chance puts one before one LF in 256.
 */
function likeliest(bare: Uint8Array, lineFeeds: readonly number[], count: number): number[] {
  const isText = (byte: number): boolean => (byte >= 0x20 && byte < 0x7f) || byte === LF || byte === 0x09;
  const isBinary = (byte: number): boolean => byte !== 0 && !isText(byte);
  const onEachSide = (at: number, counts: (byte: number) => boolean): number[] =>
    [bare.subarray(Math.max(0, at - SECTOR_SIZE), at), bare.subarray(at, at + SECTOR_SIZE)].map(
      (side) => side.filter(counts).length,
    );
  const inBinary = lineFeeds.filter((at) => Math.min(...onEachSide(at, isBinary)) >= SECTOR_SIZE / 8);
  const isChance = count <= Math.ceil(inBinary.length / 64) && count < lineFeeds.length - inBinary.length;
  return (isChance ? inBinary : lineFeeds)
    .map((at) => ({ at, score: Math.max(...onEachSide(at, isText)) }))
    .sort((a, b) => b.score - a.score)
    .slice(0, count)
    .map(({ at }) => at)
    .sort((a, b) => a - b);
}
