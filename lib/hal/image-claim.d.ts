// Generated from src/ by `make library`.
import { type DiskImage, ImageError } from "./image.js";
/** One machine's right to write to an image. */
export declare class ImageClaim {
    private readonly image;
    private sharers;
    private isReleased;
    constructor(image: DiskImage);
    /** Whether a write now would take the right from another machine. */
    get isShared(): boolean;
    /** Set once another machine has written. */
    get conflict(): ImageError | undefined;
    /** Called at each write. */
    excludeOthers(): void;
    /** The machine has stopped. */
    release(): void;
}
