// An image that gained or lost one stretch of bytes. A sealed sector says where it belongs, so the stretch lies after
// the last one that is still in its place, and before the first that has moved by the stretch's length.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { offsetOfSector } from "../../hal/image.ts";
import type { Attempt, Doubt } from "./attempt.ts";
import type { Places } from "./place-test.ts";

/** Takes the bytes to have been added or lost at the end, as nearly all are. Data has no checksum to prove it. */
export function spliceAtEnd(bytes: Uint8Array, length: number, places: Places): Attempt {
  const excess = bytes.length - length;
  const unproved: Doubt = {
    from: endOfLastInPlace(bytes, length, places),
    to: Math.min(length, bytes.length),
    describe: () => `is unchanged only if the bytes were ${excess > 0 ? "added" : "lost"} at the very end`,
  };
  if (excess > 0) {
    const remedy = `cut off the ${counted(excess)} that followed the last sector`;
    return { bytes: bytes.subarray(0, length), cause: "is too long", remedy, doubts: [unproved] };
  }
  const padded = new Uint8Array(length);
  padded.set(bytes);
  const describe = (count: number): string => `${count} of its sectors were cut off, and now read as zeros`;
  const remedy = `put zeros for the ${counted(-excess)} missing at the end`;
  const doubts = [{ from: bytes.length, to: length, describe }, unproved];
  return { bytes: padded, cause: "is truncated", remedy, doubts };
}

/** Undefined unless a sealed sector has moved. */
export function spliceWithin(bytes: Uint8Array, length: number, places: Places): Attempt | undefined {
  const excess = bytes.length - length;
  const from = endOfLastInPlace(bytes, length, places);
  for (let sector = (from - offsetOfSector(0)) / SECTOR_SIZE; offsetOfSector(sector) < length; sector++) {
    const to = offsetOfSector(sector);
    if (to + excess < from || !places.hasMoved(sector)) continue;
    const spliced = new Uint8Array(length);
    spliced.set(bytes.subarray(0, Math.min(to, to + excess)));
    spliced.set(bytes.subarray(to + excess), to);
    const change = changeOf(excess);
    return {
      bytes: spliced,
      cause: `has ${change} between offsets ${from} and ${to + excess}`,
      remedy: `moved the sectors from ${sector} on back to their places`,
      doubts: [
        { from, to, describe: (count) => `${count} of its sectors may hold wrong bytes: they lie by the ${change}` },
      ],
    };
  }
  return undefined;
}

/** Such as "3 bytes added". */
export function changeOf(excess: number): string {
  return `${counted(Math.abs(excess))} ${excess > 0 ? "added" : "missing"}`;
}

function endOfLastInPlace(bytes: Uint8Array, length: number, places: Places): number {
  let sector = Math.floor((Math.min(length, bytes.length) - offsetOfSector(0)) / SECTOR_SIZE) - 1;
  while (sector >= 0 && !places.hasStayed(sector)) sector--;
  return offsetOfSector(sector + 1);
}

function counted(count: number): string {
  return `${count} ${count === 1 ? "byte" : "bytes"}`;
}
