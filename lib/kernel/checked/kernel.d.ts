// Generated from src/ by `make library`.
import { DiskImage } from "../../hal/image.js";
import { Kernel } from "../kernel.js";
import type { BootOptions } from "../options.js";
import { type CallWatcher } from "./blocking-call.js";
export declare const IMAGE: import("./rules.js").Rule;
/** Starts a machine on an image, and mounts it, with recovery if it needs any, or formats it. */
export declare function boot(...given: [image: DiskImage, options?: BootOptions]): Kernel;
/** Checks the arguments of `boot`, but not yet those of later calls. */
export declare function realKernelFor(given: Parameters<typeof boot>): Kernel;
export declare function checked(real: Kernel, watcher?: CallWatcher): Kernel;
