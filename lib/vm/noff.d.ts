// Generated from src/ by `make library`.
import type { Version } from "./numbering.js";
export declare const NOFF_MAGIC = 12246957;
export declare const NOFF_HEADER_SIZE: Readonly<Record<Version, number>>;
export interface Segment {
    readonly address: number;
    readonly offset: number;
    readonly size: number;
}
export interface NoffHeader {
    readonly version: Version;
    /** The segments that are not empty and have their bytes in the file. */
    readonly stored: readonly Segment[];
    /** The address after the last segment. */
    readonly end: number;
}
/** Nothing marks the longer header but that the code comes straight after it. */
export declare function versionOf(header: Uint8Array): Version;
/** Throws an FsError if the file cannot run. */
export declare function decodeHeader(header: Uint8Array, fileLength: number): NoffHeader;
