// Main memory, and the unit that translates a program's addresses through its page table.

import { Trap } from "./trap.ts";

const PAGE_BITS = 7;
export const PAGE_SIZE = 1 << PAGE_BITS;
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
  readonly bytes = new Uint8Array(FRAME_COUNT * PAGE_SIZE);
  readonly view = new DataView(this.bytes.buffer);

  /** A view of one physical page. */
  frame(frame: number): Uint8Array {
    return this.bytes.subarray(frame * PAGE_SIZE, (frame + 1) * PAGE_SIZE);
  }
}

/** Memory as one address space sees it. An access that cannot be made throws a Trap. */
export class Mmu {
  private readonly view: DataView;

  constructor(
    memory: Memory,
    private readonly pageTable: readonly PageTableEntry[],
  ) {
    this.view = memory.view;
  }

  /** Loads extend the sign. */
  loadByte(address: number): number {
    return this.view.getInt8(this.translate(address, 1, false));
  }

  loadHalf(address: number): number {
    return this.view.getInt16(this.translate(address, 2, false), true);
  }

  loadWord(address: number): number {
    return this.view.getInt32(this.translate(address, 4, false), true);
  }

  storeByte(address: number, value: number): void {
    this.view.setInt8(this.translate(address, 1, true), value);
  }

  storeHalf(address: number, value: number): void {
    this.view.setInt16(this.translate(address, 2, true), value, true);
  }

  storeWord(address: number, value: number): void {
    this.view.setInt32(this.translate(address, 4, true), value, true);
  }

  /** Returns the physical address, and records the access in the page table. */
  translate(address: number, width: Width, isStore: boolean): number {
    if ((address & (width - 1)) !== 0) throw new Trap("unaligned address", address);
    const entry = this.pageTable[pageOf(address)];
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
