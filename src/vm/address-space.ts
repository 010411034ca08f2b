// An address space: the program's segments from address 0, then a stack for each thread, and the arguments above the
// room for the last stack. It knows where the contents of its pages are kept; the pager decides which are in memory.

import { PAGE_SIZE, type PageTableEntry, pageOf } from "../hal/mips/memory.ts";
import type { Op } from "../threads/thread.ts";
import { encodeArguments } from "./arguments.ts";
import type { Executable } from "./executable.ts";
import { MAX_THREADS, STACK_BYTES } from "./limits.ts";
import type { SwapFile } from "./swap-file.ts";

export class Page implements PageTableEntry {
  frame = 0;
  valid = false;
  /** Nachos 3.4 protects no page, and programs built for it may count on that. */
  readOnly = false;
  use = false;
  dirty = false;

  /** A thread is moving it into or out of memory. Any other that wants it waits. */
  inTransit = false;
  /** How many page faults need it to stay in memory. */
  pins = 0;

  /** Its history, which the frame table keeps. Times are counts of page faults. */
  referenced = false;
  loadedAt = 0;
  usedAt: number | undefined = undefined;
  gap = 0;

  constructor(
    readonly space: AddressSpace,
    readonly number: number,
  ) {}
}

export interface SpaceOwner {
  readonly id: number;
  readonly name: string;
  /** Set once the owner will run no more instructions, so its pages are not worth saving. */
  readonly hasEnded: boolean;
  kill(reason: string): void;
}

export class AddressSpace {
  /** By page number. The room for stacks that no thread has needed has no entries. */
  readonly pageTable: (Page | undefined)[];
  /** The address after the last stack. */
  size: number;
  /** The address of the arguments. Until the program looks there, they cost it nothing. */
  readonly argv: number;
  private readonly argumentBytes: Uint8Array;
  /** The tops of the stacks that no thread is using. */
  private readonly spareStacks: number[] = [];

  constructor(
    readonly owner: SpaceOwner,
    private readonly executable: Executable,
    words: readonly Uint8Array[],
    readonly swap: SwapFile,
  ) {
    this.size = pagesFor(executable.header.end) * PAGE_SIZE;
    // With a page between, so that running off the last stack traps.
    this.argv = this.size + MAX_THREADS * STACK_BYTES + PAGE_SIZE;
    this.argumentBytes = encodeArguments(words, this.argv);
    this.pageTable = Array.from({ length: pagesFor(this.argv + this.argumentBytes.length) }, () => undefined);
    this.addPages(0, this.size);
    this.addPages(this.argv, this.argumentBytes.length);
  }

  get pages(): Page[] {
    return this.pageTable.filter((page) => page !== undefined);
  }

  contains(address: number, size: number): boolean {
    const end = address >= this.argv ? this.pageTable.length * PAGE_SIZE : this.size;
    return address >= 0 && address + size <= end;
  }

  /** How many pages are in swap or would have to go there. */
  get changedPages(): number {
    return this.pages.filter((page) => this.belongsInSwap(page)).length;
  }

  /** Returns the address just above the stack. */
  takeStack(): number {
    const spare = this.spareStacks.pop();
    if (spare !== undefined) return spare;
    this.addPages(this.size, STACK_BYTES);
    this.size += STACK_BYTES;
    return this.size;
  }

  returnStack(top: number): void {
    this.spareStacks.push(top);
  }

  /** Fills a frame with the page's latest contents. */
  *fetchFrom({ number }: Page, frame: Uint8Array): Op {
    const address = number * PAGE_SIZE;
    if (this.swap.holds(number)) yield* this.swap.read(number, frame);
    else if (address < this.argv) yield* this.executable.read(address, frame);
    else frame.fill(0).set(this.argumentBytes.subarray(address - this.argv).subarray(0, PAGE_SIZE));
  }

  /** Any other page can be dropped, and had again from where it first came. */
  belongsInSwap(page: Page): boolean {
    return page.dirty || this.swap.holds(page.number);
  }

  *writeBack(page: Page, frame: Uint8Array): Op {
    yield* page.dirty ? this.swap.write(page.number, frame) : this.swap.giveBack(page.number, frame);
    page.dirty = false;
  }

  private addPages(address: number, bytes: number): void {
    for (let number = pageOf(address); number < pagesFor(address + bytes); number++) {
      this.pageTable[number] = new Page(this, number);
    }
  }
}

function pagesFor(bytes: number): number {
  return Math.ceil(bytes / PAGE_SIZE);
}
