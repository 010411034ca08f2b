// An address space: the program's segments from address 0, then a stack for each thread. It knows where the contents
// of its pages are kept; the pager decides which of them are in memory.

import { PAGE_SIZE, type PageTableEntry } from "../hal/mips/memory.ts";
import type { Op } from "../threads/thread.ts";
import { STACK_BYTES } from "./limits.ts";
import type { Executable } from "./noff.ts";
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
  readonly pages: Page[] = [];
  /** The tops of the stacks that no thread is using. */
  private readonly spareStacks: number[] = [];

  constructor(
    readonly owner: SpaceOwner,
    private readonly executable: Executable,
    readonly swap: SwapFile,
  ) {
    this.grow(executable.end);
  }

  get size(): number {
    return this.pages.length * PAGE_SIZE;
  }

  /** How many pages are in swap or would have to go there. */
  get changedPages(): number {
    return this.pages.filter((page) => page.dirty || this.swap.holds(page.number)).length;
  }

  /** Returns the address just above the stack. */
  takeStack(): number {
    return this.spareStacks.pop() ?? this.grow(STACK_BYTES);
  }

  returnStack(top: number): void {
    this.spareStacks.push(top);
  }

  /** Fills a frame with the page's latest contents. */
  fetchFrom({ number }: Page, frame: Uint8Array): Op {
    return this.swap.holds(number) ? this.swap.read(number, frame) : this.executable.read(number * PAGE_SIZE, frame);
  }

  *writeBack(page: Page, frame: Uint8Array): Op {
    yield* this.swap.write(page.number, frame);
    page.dirty = false;
  }

  /** Adds whole pages, and returns the new size. */
  private grow(bytes: number): number {
    for (let added = 0; added < bytes; added += PAGE_SIZE) this.pages.push(new Page(this, this.pages.length));
    return this.size;
  }
}
