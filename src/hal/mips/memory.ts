// Main memory, and the unit that translates a program's addresses through its page table.

import { Trap } from "./trap.ts";

const PAGE_BITS = 7;
export const PAGE_SIZE = 1 << PAGE_BITS;
/** As in Nachos. */
export const FRAME_COUNT = 32;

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

export function pageOf(address: number): number {
  return address >>> PAGE_BITS;
}

export class Memory {
  readonly bytes: Uint8Array;
  readonly view: DataView;

  constructor(frames: number = FRAME_COUNT) {
    this.bytes = new Uint8Array(frames * PAGE_SIZE);
    this.view = new DataView(this.bytes.buffer);
  }

  /** A view of one physical page. */
  frame(frame: number): Uint8Array {
    return this.bytes.subarray(frame * PAGE_SIZE, (frame + 1) * PAGE_SIZE);
  }
}

/** Memory as one address space sees it. An access that cannot be made throws a Trap. */
export class Mmu {
  private readonly view: DataView;
  /** Quicker than the view, and the same on every little-endian host. */
  private readonly words: Int32Array;

  constructor(
    memory: Memory,
    private readonly pageTable: readonly (PageTableEntry | undefined)[],
  ) {
    this.view = memory.view;
    this.words = new Int32Array(memory.bytes.buffer);
  }

  /** Loads extend the sign. */
  loadByte(address: number): number {
    return this.view.getInt8(this.#translate(address | 0, 1, false));
  }

  loadHalf(address: number): number {
    return this.view.getInt16(this.#translate(address | 0, 2, false), true);
  }

  loadWord(address: number): number {
    return this.words[this.#translate(address | 0, 4, false) >> 2] ?? 0;
  }

  storeByte(address: number, value: number): void {
    this.view.setInt8(this.#translate(address | 0, 1, true), value);
  }

  storeHalf(address: number, value: number): void {
    this.view.setInt16(this.#translate(address | 0, 2, true), value, true);
  }

  storeWord(address: number, value: number): void {
    this.words[this.#translate(address | 0, 4, true) >> 2] = value;
  }

  /** Where a byte is in main memory, for the kernel's own accesses. */
  locate(address: number, isStore: boolean): number {
    return this.#translate(address | 0, 1, isStore);
  }

  /**
   * Returns the physical address, and records the access in the page table. The `#` here and the callers' `| 0` prove
   * to the ahead-of-time compiler that the address is a 32-bit integer, which the speed of an --aot build depends on.
   */
  #translate(address: number, width: Width, isStore: boolean): number {
    if ((address & (width - 1)) !== 0) throw new Trap("unaligned address", address);
    const entry = this.pageTable[address >>> PAGE_BITS];
    if (entry === undefined) throw new Trap("address out of range", address);
    if (!entry.valid) throw new Trap("page fault", address);
    if (isStore) {
      if (entry.readOnly) throw new Trap("read-only page", address);
      entry.dirty = true;
    }
    entry.use = true;
    return (entry.frame << PAGE_BITS) | (address & (PAGE_SIZE - 1));
  }
}
