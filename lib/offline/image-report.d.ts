// Generated from src/ by `make library`.
import type { DiskImage } from "../hal/image.js";
export interface ImageProblem {
    /** The physical sector. */
    readonly sector: number;
    /** The file or directory that it affects, if it is known to affect one. */
    readonly path: string | undefined;
    /** For people to read: the wording may change. */
    readonly message: string;
}
export interface ImageReport {
    /** Empty if the disk is sound. */
    readonly problems: readonly ImageProblem[];
    readonly files: number;
    /** The root is one of them. */
    readonly directories: number;
    readonly totalSectors: number;
    readonly freeSectors: number;
}
/**
 * Checks an image as `nachos fsck` does, as the next boot would find it, and changes nothing. Throws an ImageError if it
 * is unformatted or of a newer format.
 */
export declare function checkImage(...given: [image: DiskImage]): ImageReport;
