// A metadata sector ends in a CRC-32 of the rest, XORed with its block number so that a sector in the wrong place
// fails the check too.

import { crc32 } from "../hal/bytes.ts";
import { SECTOR_SIZE } from "../hal/disk-timing.ts";

export const PAYLOAD_SIZE = SECTOR_SIZE - 4;

/** One sector's contents, as bytes and as numbers. */
export interface Sector {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** All but the checksum. Given by those who seal often, to spare making this view each time. */
  readonly payload?: Uint8Array;
}

export function seal(sector: Sector, block: number): void {
  sector.view.setUint32(PAYLOAD_SIZE, checksumOf(sector, block), true);
}

export function isSealed(sector: Sector, block: number): boolean {
  return sector.view.getUint32(PAYLOAD_SIZE, true) === checksumOf(sector, block);
}

function checksumOf({ bytes, payload }: Sector, block: number): number {
  return (crc32(payload ?? bytes.subarray(0, PAYLOAD_SIZE)) ^ block) >>> 0;
}
