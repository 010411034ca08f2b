// Generated from src/ by `make library`.
export interface ResidentPage {
    readonly frame: number;
    /** The id of its process. */
    readonly process: number;
    /** Its number in the address space. */
    readonly page: number;
    readonly dirty: boolean;
    /** Used since the clock's hand last passed it. */
    readonly referenced: boolean;
    /** Faults since it was brought in. */
    readonly age: number;
    /** Faults since it was last used: 0 if it was used after the fault before this one. */
    readonly idle: number;
    /** Faults between its last two uses, even if it was out of memory between them. 0 until its second use. */
    readonly gap: number;
}
/**
 * Given the pages that may leave, never none, returns the index of the one that does. They are in the order in which a
 * clock's hand meets their frames, starting after the frame that was taken last.
 */
export type ReplacementPolicy = (candidates: readonly ResidentPage[]) => number;
export declare const REPLACEMENT_POLICIES: {
    readonly fifo: ReplacementPolicy;
    readonly clock: ReplacementPolicy;
    readonly lru: ReplacementPolicy;
    readonly "loop-resistant": ReplacementPolicy;
};
export declare const DEFAULT_REPLACEMENT = "loop-resistant";
