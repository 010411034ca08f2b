// Generated from src/ by `make library`.
import type { Machine } from "../hal/machine.js";
import { Memory } from "../hal/mips/memory.js";
import type { Scheduler } from "../threads/scheduler.js";
import type { Op } from "../threads/thread.js";
import type { AddressSpace, Page } from "./address-space.js";
import { type ReplacementPolicy } from "./replacement-policy.js";
export interface PagingOptions {
    /** The size of main memory, in pages. */
    readonly frames?: number | undefined;
    readonly replacementPolicy?: ReplacementPolicy | undefined;
}
/** The process cannot go on. The message says why. */
export declare class ProcessFailure extends Error {
    readonly name = "ProcessFailure";
}
export declare class Pager {
    private readonly machine;
    readonly memory: Memory;
    private readonly frames;
    /** Those whose swap has not been freed. */
    private readonly spaces;
    private swapFilesFreed;
    private readonly admission;
    /** Woken when a page has been moved or unpinned, or a frame freed. */
    private readonly settled;
    constructor(machine: Machine, scheduler: Scheduler, { frames, replacementPolicy }?: PagingOptions);
    add(space: AddressSpace): void;
    /** Frees the frames and the swap of an address space whose threads have all finished. */
    remove(space: AddressSpace): Op;
    /** Serves one page fault. The pages, one or two, are all valid until the caller's next `yield*`. */
    bringIn(pages: readonly Page[]): Op;
    private makeValid;
    private pageIn;
    /** Tries to free a frame. The caller looks again afterwards. */
    private evictOne;
    /** If the write fails, the page stays in memory. */
    private pageOut;
    /** Frees some swap, at the cost of the process that needs the most unless one has ended anyway. */
    private makeDiskRoom;
    private freeSwap;
    private moving;
    private vacate;
    private trace;
}
