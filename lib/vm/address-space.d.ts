// Generated from src/ by `make library`.
import { type PageTableEntry } from "../hal/mips/memory.js";
import type { Op } from "../threads/thread.js";
import type { Executable } from "./executable.js";
import type { SwapFile } from "./swap-file.js";
export declare class Page implements PageTableEntry {
    readonly space: AddressSpace;
    readonly number: number;
    frame: number;
    valid: boolean;
    /** Nachos 3.4 protects no page, and programs built for it may count on that. */
    readOnly: boolean;
    use: boolean;
    dirty: boolean;
    /** A thread is moving it into or out of memory. Any other that wants it waits. */
    inTransit: boolean;
    /** How many page faults need it to stay in memory. */
    pins: number;
    /** Its history, which the frame table keeps. Times are counts of page faults. */
    referenced: boolean;
    loadedAt: number;
    usedAt: number | undefined;
    gap: number;
    constructor(space: AddressSpace, number: number);
}
export interface SpaceOwner {
    readonly id: number;
    readonly name: string;
    /** Set once the owner will run no more instructions, so its pages are not worth saving. */
    readonly hasEnded: boolean;
    kill(reason: string): void;
}
export declare class AddressSpace {
    readonly owner: SpaceOwner;
    private readonly executable;
    readonly swap: SwapFile;
    /** By page number. The room for stacks that no thread has needed has no entries. */
    readonly pageTable: (Page | undefined)[];
    /** The address after the last stack. */
    size: number;
    /** The address of the arguments. Until the program looks there, they cost it nothing. */
    readonly argv: number;
    private readonly argumentBytes;
    /** The tops of the stacks that no thread is using. */
    private readonly spareStacks;
    constructor(owner: SpaceOwner, executable: Executable, words: readonly Uint8Array[], swap: SwapFile);
    get pages(): Page[];
    contains(address: number, size: number): boolean;
    /** How many pages are in swap or would have to go there. */
    get changedPages(): number;
    /** Returns the address just above the stack. */
    takeStack(): number;
    returnStack(top: number): void;
    /** Fills a frame with the page's latest contents. */
    fetchFrom({ number }: Page, frame: Uint8Array): Op;
    /** Any other page can be dropped, and had again from where it first came. */
    belongsInSwap(page: Page): boolean;
    writeBack(page: Page, frame: Uint8Array): Op;
    private addPages;
}
