// Generated from src/ by `make library`.
export declare const PAGE_SIZE: number;
/** As in Nachos. */
export declare const FRAME_COUNT = 32;
export interface PageTableEntry {
    /** Means something only while the entry is valid. */
    frame: number;
    valid: boolean;
    readOnly: boolean;
    /** Set by every access, and cleared only by the kernel. */
    use: boolean;
    /** Set by every store, and cleared only by the kernel. */
    dirty: boolean;
}
/** The bytes in an access. */
export type Width = 1 | 2 | 4;
export declare function pageOf(address: number): number;
export declare class Memory {
    readonly bytes: Uint8Array;
    readonly view: DataView;
    constructor(frames?: number);
    /** A view of one physical page. */
    frame(frame: number): Uint8Array;
}
/** Memory as one address space sees it. An access that cannot be made throws a Trap. */
export declare class Mmu {
    #private;
    private readonly pageTable;
    private readonly view;
    /** Quicker than the view, and the same on every little-endian host. */
    private readonly words;
    constructor(memory: Memory, pageTable: readonly (PageTableEntry | undefined)[]);
    /** Loads extend the sign. */
    loadByte(address: number): number;
    loadHalf(address: number): number;
    loadWord(address: number): number;
    storeByte(address: number, value: number): void;
    storeHalf(address: number, value: number): void;
    storeWord(address: number, value: number): void;
    /** Where a byte is in main memory, for the kernel's own accesses. */
    locate(address: number, isStore: boolean): number;
}
