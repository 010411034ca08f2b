// A process's memory as the kernel reaches it: through the page table, faulting pages in as the program would.

import { assert } from "../hal/assert.ts";
import { hex } from "../hal/mips/cpu.ts";
import { Mmu, PAGE_SIZE, pageOf } from "../hal/mips/memory.ts";
import type { Op } from "../threads/thread.ts";
import type { AddressSpace, Page } from "./address-space.ts";
import { type Pager, ProcessFailure } from "./pager.ts";

export class UserMemory {
  readonly mmu: Mmu;

  constructor(
    private readonly space: AddressSpace,
    private readonly pager: Pager,
  ) {
    this.mmu = new Mmu(pager.memory, space.pageTable);
  }

  /** Brings in the pages that hold these addresses, which lie in the address space. */
  serveFault(...addresses: number[]): Op {
    return this.pager.bringIn(addresses.map((address) => this.pageAt(address)));
  }

  /** Fails the process unless all `size` bytes lie in its address space. */
  checkPointer(address: number, size: number): void {
    if (size === 0 || this.space.contains(address, size)) return;
    const where = size === 1 ? hex(address) : `${size} bytes at ${hex(address)}`;
    throw new ProcessFailure(`bad pointer in a system call: ${where}, and memory ends at ${hex(this.space.size)}`);
  }

  *read(address: number, size: number): Op<Uint8Array> {
    this.checkPointer(address, size);
    const bytes = new Uint8Array(size);
    for (let done = 0; done < size; ) {
      const piece = (yield* this.restOfPage(address + done, false)).subarray(0, size - done);
      bytes.set(piece, done);
      done += piece.length;
    }
    return bytes;
  }

  *write(address: number, bytes: Uint8Array): Op {
    this.checkPointer(address, bytes.length);
    for (let done = 0; done < bytes.length; ) {
      const target = yield* this.restOfPage(address + done, true);
      target.set(bytes.subarray(done, done + target.length));
      done += target.length;
    }
  }

  /** The bytes before the next NUL, or undefined if there are more than `longest`. */
  *readString(address: number, longest: number): Op<Uint8Array | undefined> {
    const bytes: number[] = [];
    while (bytes.length <= longest) {
      const [byte] = yield* this.read(address + bytes.length, 1);
      if (!byte) return Uint8Array.from(bytes);
      bytes.push(byte);
    }
    return undefined;
  }

  /** A view of main memory, good until the caller's next `yield*`. */
  private *restOfPage(address: number, isStore: boolean): Op<Uint8Array> {
    if (!this.pageAt(address).valid) yield* this.serveFault(address);
    const start = this.mmu.locate(address, isStore);
    return this.pager.memory.bytes.subarray(start, start + PAGE_SIZE - (address % PAGE_SIZE));
  }

  private pageAt(address: number): Page {
    const page = this.space.pageTable[pageOf(address)];
    assert(page, "the address lies in the address space");
    return page;
  }
}
