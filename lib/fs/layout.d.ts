// Generated from src/ by `make library`.
import { type Sector } from "../storage/checksum.js";
export declare const MIN_TRACKS = 2;
/** The commit record must list the whole free map beside the largest call. */
export declare const MAX_TRACKS = 400;
/** Extents count in 16 bits. */
export declare const MAX_FILE_SIZE: number;
export declare const SUPERBLOCK = 0;
/** Also a gap: the root comes under the head just as the thread that wrote the commit record is ready for it. */
export declare const SUPERBLOCK_COPY = 2;
export declare const ROOT_BLOCK = 3;
export declare const FREE_MAP_START = 4;
/** Block 0 is the superblock, so as a pointer it means "none", and as the start of an extent, a hole. */
export declare const NO_BLOCK = 0;
export declare const BLOCKS_PER_MAP_SECTOR: number;
export interface FormatOptions {
    readonly log: boolean;
    readonly skew: boolean;
}
export interface Layout extends FormatOptions {
    readonly tracks: number;
    readonly totalBlocks: number;
    readonly mapSectors: number;
    readonly logStart: number;
    readonly logSlots: number;
    /** The free map covers the blocks from here on. */
    readonly dataStart: number;
}
export declare function layoutOf(tracks: number, { log, skew }: FormatOptions): Layout;
/** Consecutive blocks. */
export interface Extent {
    readonly start: number;
    readonly length: number;
}
export declare function blocksIn(extents: readonly Extent[]): number;
export type FileType = "file" | "directory";
/** What a metadata sector holds. A file's or directory's header has the kind of its type. */
export type Kind = FileType | "index" | "directory node" | "long name" | "free map";
/** The first byte of a sector of each kind. The free map has none: it needs every bit. */
export declare const KIND_BYTE: {
    readonly file: 70;
    readonly directory: 68;
    readonly index: 73;
    readonly "directory node": 66;
    readonly "long name": 78;
};
/** One number at a fixed place in a sector. */
export interface Field {
    get(sector: Sector): number;
    set(sector: Sector, value: number): void;
}
export declare function uint8At(offset: number): Field;
export declare function uint16At(offset: number): Field;
export declare const FIELD: {
    readonly kind: Field;
    /** Extents, directory records or bytes of a name in the body. */
    readonly count: Field;
    /** The next index sector, or the next part of a long name. */
    readonly next: Field;
    /** In a directory, in place of `next`: how many levels lie below this node. */
    readonly height: Field;
    /** Directory headers only. */
    readonly parent: Field;
    /** Headers only. The root's heads the list of orphans. */
    readonly nextOrphan: Field;
    /** Headers only: a file's bytes, or a directory's entries. */
    readonly size: Field;
};
export declare const BODY_START = 12;
export declare const BODY_SIZE: number;
