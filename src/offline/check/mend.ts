// Finds one wrong byte from a CRC. A CRC is linear, so the difference between the sum that a sector has and the sum that
// it should have depends only on which bits are wrong. The 32,640 ways to spoil one byte give different differences, and
// other damage imitates one of them once in 130,000 times.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { isAllZeros, sealedBlockOf } from "./decode.ts";
import { slotSumOf } from "./decode-record.ts";

/** A linear function of a sector, give or take a constant. */
type Sum = (bytes: Uint8Array) => number;

class Mender {
  /** By difference: 256 times the offset, plus the bits that are wrong. */
  private errors: Map<number, number> | undefined;

  constructor(private readonly sum: Sum) {}

  /** A copy with one byte changed, whose sum is `wanted`. Undefined if there is none. */
  mend(bytes: Uint8Array, wanted: number): Uint8Array | undefined {
    this.errors ??= this.tabulate();
    const error = isAllZeros(bytes) ? undefined : this.errors.get(this.sum(bytes) ^ wanted);
    return error === undefined ? undefined : bytes.map((byte, at) => (at === error >> 8 ? byte ^ error : byte));
  }

  private tabulate(): Map<number, number> {
    const zeros = new Uint8Array(SECTOR_SIZE);
    const errors = new Map<number, number>();
    for (let at = 0; at < SECTOR_SIZE; at++) {
      const differences = [0];
      for (let bit = 1; bit < 256; bit *= 2) {
        const difference = this.sum(zeros.with(at, bit)) ^ this.sum(zeros);
        differences.push(...differences.map((other) => other ^ difference));
      }
      for (let bits = 1; bits < 256; bits++) errors.set(differences[bits] ?? 0, 256 * at + bits);
    }
    return errors;
  }
}

const SEALS = new Mender(sealedBlockOf);
const SLOTS = new Mender(slotSumOf);

/** A copy that is sealed for `block`. If only the seal has changed, the bytes may be those of another block. */
export function mendSealed(bytes: Uint8Array, block: number): Uint8Array | undefined {
  return SEALS.mend(bytes, block);
}

/** A copy that has this full checksum of a slot. */
export function mendSlot(bytes: Uint8Array, checksum: number): Uint8Array | undefined {
  return SLOTS.mend(bytes, checksum);
}
