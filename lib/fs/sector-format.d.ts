// Generated from src/ by `make library`.
import type { Sector } from "../storage/checksum.js";
import { type Field } from "../storage/field.js";
/** In the order of their numbers in a directory record, from 1. Version 1 has the first two. */
export declare const FILE_TYPES: readonly ["file", "directory", "symlink", "fifo", "socket", "character device", "block device"];
export type FileType = (typeof FILE_TYPES)[number];
/** What a metadata sector holds. A header has the kind of its file's type. */
export type Kind = FileType | "index" | "directory node" | "long name" | "free map";
/** The first byte of a sector of each kind. The free map has none: it needs every bit. */
export declare const KIND_BYTE: {
    readonly file: 70;
    readonly directory: 68;
    readonly symlink: 83;
    readonly fifo: 80;
    readonly socket: 75;
    readonly "character device": 67;
    readonly "block device": 86;
    readonly index: 73;
    readonly "directory node": 66;
    readonly "long name": 78;
};
export declare function isHeader(kind: Kind): kind is FileType;
export interface Fields {
    readonly kind: Field;
    /** How many extents, directory records or bytes of a name the body holds. */
    readonly count: Field;
    /** The next index sector, the next part of a long name, or the first part of a symbolic link's target. */
    readonly next: Field;
    /** In a directory, in place of `next`: how many levels of its tree lie below this node. */
    readonly height: Field;
    /** Directory headers only. */
    readonly parent: Field;
    /** Headers only. The root's starts the list of orphans. */
    readonly nextOrphan: Field;
    /** Headers only: the bytes of a file or of a link's target, a directory's entries, or a device's number. */
    readonly size: Field;
    /** Headers only: how many names lead to it. A directory counts its own `.`, and each subdirectory's `..` too. */
    readonly links: Field;
}
export interface SectorFormat {
    /** Headers have a mode, an owner and times, and there are more types than files and directories. */
    readonly unix: boolean;
    /** The bytes of a block number, and of an extent's length. */
    readonly pointerSize: number;
    readonly lengthSize: number;
    readonly field: Fields;
    /** Where the body starts in a header, and in any other sector. It ends at the checksum. */
    readonly headerBodyStart: number;
    readonly bodyStart: number;
    readonly maxFileSize: number;
}
export declare const VERSION_1_SECTORS: SectorFormat;
export declare const VERSION_2_SECTORS: SectorFormat;
/** The rest of a version 2 header. */
export declare const OWNER_FIELDS: {
    readonly mode: Field;
    readonly uid: Field;
    readonly gid: Field;
};
export declare const TIME_OFFSETS: {
    readonly atimeNs: 28;
    readonly mtimeNs: 36;
    readonly ctimeNs: 44;
};
export declare function bodyStartOf(format: SectorFormat, kind: Kind): number;
/** The same for a sector at hand, going by its first byte. */
export declare function bodyStartIn(format: SectorFormat, { bytes }: Sector): number;
