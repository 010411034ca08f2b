// Generated from src/ by `make library`.
import { Mmu } from "../hal/mips/memory.js";
import type { Op } from "../threads/thread.js";
import type { AddressSpace } from "./address-space.js";
import { type Pager } from "./pager.js";
export declare class UserMemory {
    private readonly space;
    private readonly pager;
    readonly mmu: Mmu;
    constructor(space: AddressSpace, pager: Pager);
    /** Brings in the pages that hold these addresses, which lie in the address space. */
    serveFault(...addresses: number[]): Op;
    /** Fails the process unless all `size` bytes lie in its address space. */
    checkPointer(address: number, size: number): void;
    read(address: number, size: number): Op<Uint8Array>;
    write(address: number, bytes: Uint8Array): Op;
    /** The bytes before the next NUL, or undefined if there are more than `longest`. */
    readString(address: number, longest: number): Op<Uint8Array | undefined>;
    /** A view of main memory, good until the caller's next `yield*`. */
    private restOfPage;
    private pageAt;
}
