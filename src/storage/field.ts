import type { Sector } from "./checksum.ts";

/** One number at a fixed place in a sector. */
export interface Field {
  get(sector: Sector): number;
  set(sector: Sector, value: number): void;
}

/** An unsigned little-endian number of `size` bytes, at most four. */
export function readNumber(bytes: Uint8Array, offset: number, size: number): number {
  let value = 0;
  for (let at = offset + size - 1; at >= offset; at--) value = (value << 8) | (bytes[at] ?? 0);
  return value >>> 0;
}

export function writeNumber(bytes: Uint8Array, offset: number, size: number, value: number): void {
  for (let index = 0; index < size; index++) bytes[offset + index] = value >>> (8 * index);
}

export function fieldAt(offset: number, size: number): Field {
  return {
    get: ({ bytes }) => readNumber(bytes, offset, size),
    set: ({ bytes }, value) => writeNumber(bytes, offset, size, value),
  };
}

/** A field that this format has no room for: it always reads as `value`, and setting it does nothing. */
export function constantField(value: number): Field {
  return { get: () => value, set: () => {} };
}
