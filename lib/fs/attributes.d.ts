// Generated from src/ by `make library`.
import type { Sector } from "../storage/checksum.js";
import { type FileType, type SectorFormat } from "./sector-format.js";
export interface Attributes {
    /** The permission, set-id and sticky bits: `0o7777` at most. */
    readonly mode: number;
    readonly uid: number;
    readonly gid: number;
    /** How many names it has. A directory has two, and one more for each subdirectory. */
    readonly nlink: number;
    /** A device's number, and 0 for anything else. */
    readonly rdev: number;
    /** Nanoseconds since 1970: of the last access that was recorded, change of contents, and change of any kind. */
    readonly atimeNs: bigint;
    readonly mtimeNs: bigint;
    readonly ctimeNs: bigint;
}
/** The attributes are there only on a UNIX disk. */
export interface FileStatus extends Partial<Attributes> {
    readonly type: FileType;
    /** The bytes of a file or of a link's target, or how many entries a directory has. */
    readonly size: number;
    /** The physical sector of its header, which serves as an inode number. No two files share one. */
    readonly sector: number;
}
export interface NewAttributes {
    readonly mode?: number | undefined;
    readonly uid?: number | undefined;
    readonly gid?: number | undefined;
    readonly rdev?: number | undefined;
}
export type Owner = Pick<Attributes, "uid" | "gid">;
export interface AttributeChange extends Omit<NewAttributes, "rdev"> {
    readonly atimeNs?: bigint | "now" | undefined;
    readonly mtimeNs?: bigint | "now" | undefined;
}
/** Seconds since 1970, a Date, or nanoseconds. */
export type Time = number | {
    getTime(): number;
} | bigint;
/** The change that a write makes. */
export declare const MODIFIED: AttributeChange;
export declare const MAX_LINKS = 65000;
export declare function checkIsUnix({ unix }: SectorFormat): void;
export declare function nanosecondsOf(time: Time): bigint;
/** Refuses a value that the header has no room for, rather than storing another. */
export declare function checkAttributes(format: SectorFormat, given: NewAttributes & AttributeChange): void;
/** What a new header starts with. */
export declare function firstAttributes(type: FileType, given: NewAttributes, owner: Owner): AttributeChange;
/** For a UNIX header. Any change sets its ctime. */
export declare function changeAttributes(header: Sector, change: AttributeChange, now: bigint): void;
export declare function statusOf({ unix, field }: SectorFormat, header: Sector, type: FileType, sector: number): FileStatus;
