// Generated from src/ by `make library`.
import type { Sector } from "./checksum.js";
/** One number at a fixed place in a sector. */
export interface Field {
    get(sector: Sector): number;
    set(sector: Sector, value: number): void;
}
/** An unsigned little-endian number of `size` bytes, at most four. */
export declare function readNumber(bytes: Uint8Array, offset: number, size: number): number;
export declare function writeNumber(bytes: Uint8Array, offset: number, size: number, value: number): void;
export declare function fieldAt(offset: number, size: number): Field;
/** A field that this format has no room for: it always reads as `value`, and setting it does nothing. */
export declare function constantField(value: number): Field;
