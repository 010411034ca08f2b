// Generated from src/ by `make library`.
import { type Geometry } from "../storage/geometry.js";
import type { LogShape } from "../storage/log-shape.js";
import { type FileType, type SectorFormat } from "./sector-format.js";
export { type FileType, KIND_BYTE, type Kind } from "./sector-format.js";
export declare const MIN_TRACKS = 2;
/** Its one commit record must list the whole free map beside the largest call. */
export declare const MAX_VERSION_1_TRACKS = 400;
export declare const MAX_TRACKS = 32768;
export declare const SUPERBLOCK = 0;
export declare const SUPERBLOCK_COPY = 2;
export declare const ROOT_BLOCK = 3;
export declare const FREE_MAP_START = 4;
/** Block 0 is the superblock, so as a pointer it means "none", and as the start of an extent, a hole. */
export declare const NO_BLOCK = 0;
/** A sector of the free map has a bit for each of this many blocks, which are called a region. */
export declare const BLOCKS_PER_MAP_SECTOR: number;
/** A sector of the map's summary has two bits for each of this many regions. */
export declare const REGIONS_PER_SUMMARY_SECTOR: number;
export interface FormatOptions {
    readonly log: boolean;
    readonly skew: boolean;
    /** Version 2, with links, modes, owners and times. A disk of over 400 tracks always is. */
    readonly unix?: boolean;
}
export interface Layout extends Geometry, LogShape, SectorFormat {
    readonly version: 1 | 2;
    readonly log: boolean;
    readonly tracks: number;
    /** Region `r` has its bitmap in block `FREE_MAP_START + r * mapStride`. */
    readonly mapSectors: number;
    readonly mapStride: number;
    /** They say which regions are wholly free or wholly used. Without them, every bitmap counts. */
    readonly summaryBlocks: readonly number[];
}
export declare function layoutOf(tracks: number, { log, skew, unix }: FormatOptions): Layout;
/** Consecutive blocks. */
export interface Extent {
    readonly start: number;
    readonly length: number;
}
export declare function blocksIn(extents: readonly Extent[]): number;
/** Appends an extent, or lengthens the last one if the new one carries on from it. */
export declare function addExtent(extents: Extent[], extent: Extent): void;
/** What a name leads to. */
export interface Target {
    readonly type: FileType;
    /** Its header. */
    readonly block: number;
}
export declare const ROOT: Target;
