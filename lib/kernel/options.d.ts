// Generated from src/ by `make library`.
import type { FormatOptions } from "../fs/layout.js";
import type { MachineOptions } from "../hal/machine.js";
import type { PolicyOptions } from "./policies.js";
/** The switches that can change from boot to boot. Skew is the one more, and is chosen when formatting. */
export interface Optimisations {
    /** How many sectors the kernel may hold in memory. */
    readonly cache: number;
    /** Off, a call writes its dirty blocks before it returns. */
    readonly writeBehind: boolean;
    /** Off, every call is a commit of its own. */
    readonly groupCommit: boolean;
    readonly readAhead: boolean;
    /** Off, the disk serves requests in order of arrival. */
    readonly scheduling: boolean;
    /** Off, a file gets the lowest free blocks. */
    readonly placement: boolean;
    /** Off, the cache evicts the least recently used block. */
    readonly scanResistance: boolean;
    /** Off, every commit is followed by a checkpoint, which copies its blocks from the log to their homes. */
    readonly lateInstall: boolean;
    /** Off, a small overwrite always goes through the log, and never by copy-on-write. */
    readonly relocation: boolean;
    /** Off, no dirty block is written for being near the head: on the way to a read, or in place of a far one. */
    readonly detours: boolean;
}
export declare const ALL_OPTIMISATIONS: Optimisations;
export declare const NO_OPTIMISATIONS: Optimisations;
export interface BootOptions extends MachineOptions, PolicyOptions, Partial<Optimisations> {
    /** Makes a new, empty file system in place of mounting the old one. The log and skew are on unless turned off. */
    readonly format?: boolean | Partial<FormatOptions> | undefined;
    /** A disk request that has waited this many ticks goes next, whatever the policy says. Infinity allows starvation. */
    readonly overdueTicks?: number | undefined;
    /** The size of main memory, in pages. */
    readonly frames?: number | undefined;
    /** Never writes to the image, and refuses changes with EROFS. A string is the reason that the errors give. */
    readonly readOnly?: boolean | string | undefined;
}
export declare function optimisationsOf(options: Partial<Optimisations>): Optimisations;
