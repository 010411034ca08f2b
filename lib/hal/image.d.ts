// Generated from src/ by `make library`.
export declare const TRACK_SIZE: number;
/** The image cannot be used, or the host failed to store it. */
export declare class ImageError extends Error {
    readonly name = "ImageError";
}
export declare function hasImageMagic(bytes: Uint8Array): boolean;
/** Where a sector starts in an image file. */
export declare function offsetOfSector(sector: number): number;
/** An image in memory. It outlives the machines that boot from it. */
export declare class DiskImage {
    readonly bytes: Uint8Array;
    readonly tracks: number;
    /** Works on `bytes`, the contents of an image file, in place. */
    constructor(bytes: Uint8Array);
    /** An unformatted disk. */
    static blank(count?: number): DiskImage;
    /** An independent copy, in memory. */
    clone(): DiskImage;
    /** A view of one physical sector. */
    sector(sector: number): Uint8Array;
    writeSector(sector: number, contents: Uint8Array): void;
    /** Makes the writes so far durable on the host. An image in memory has nothing to do. */
    flush(): void;
}
