// Generated from src/ by `make library`.
import { DiskImage } from "../../hal/image.js";
import { Kernel } from "../kernel.js";
import type { BootOptions } from "../options.js";
export declare const IMAGE: import("./rules.js").Rule;
/** Starts a machine on an image, and mounts it, with recovery if it needs any, or formats it. */
export declare function boot(...given: [image: DiskImage, options?: BootOptions]): Kernel;
export declare function checked(real: Kernel): Kernel;
