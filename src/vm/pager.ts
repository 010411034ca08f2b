// Demand paging. The frames are shared by every address space, and no lock is held over a transfer, so the disk waits
// of several faults overlap.
//
// An instruction may need two pages at once, its own and its operand's. A fault pins both until both are in, so the
// instruction gets to run however hard others compete; and few enough faults are served at once that their pins
// cannot take every frame.

import { assert } from "../hal/assert.ts";
import type { Machine } from "../hal/machine.ts";
import { FRAME_COUNT, Memory } from "../hal/mips/memory.ts";
import { FsError } from "../storage/errors.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import { Semaphore } from "../threads/synch.ts";
import type { Op } from "../threads/thread.ts";
import { WaitQueue } from "../threads/wait-queue.ts";
import type { AddressSpace, Page } from "./address-space.ts";
import { FrameTable } from "./frame-table.ts";
import { checkFrames } from "./limits.ts";
import { DEFAULT_REPLACEMENT, REPLACEMENT_POLICIES, type ReplacementPolicy } from "./replacement-policy.ts";

/** One fault is served at a time for every so many frames. */
const FRAMES_PER_FAULT = 4;

export interface PagingOptions {
  /** The size of main memory, in pages. */
  readonly frames?: number | undefined;
  readonly replacementPolicy?: ReplacementPolicy | undefined;
}

/** The process cannot go on. The message says why. */
export class ProcessFailure extends Error {
  override readonly name = "ProcessFailure";
}

export class Pager {
  readonly memory: Memory;
  private readonly frames: FrameTable;
  /** Those whose swap has not been freed. */
  private readonly spaces = new Set<AddressSpace>();
  private swapFilesFreed = 0;
  private readonly admission: Semaphore;
  /** Woken when a page has been moved or unpinned, or a frame freed. */
  private readonly settled: WaitQueue;

  constructor(
    private readonly machine: Machine,
    scheduler: Scheduler,
    { frames = FRAME_COUNT, replacementPolicy = REPLACEMENT_POLICIES[DEFAULT_REPLACEMENT] }: PagingOptions = {},
  ) {
    checkFrames(frames);
    this.memory = new Memory(frames);
    this.frames = new FrameTable(frames, replacementPolicy);
    this.admission = new Semaphore(scheduler, "page faults", Math.ceil(frames / FRAMES_PER_FAULT));
    this.settled = new WaitQueue(scheduler, "a page or a frame");
  }

  add(space: AddressSpace): void {
    this.spaces.add(space);
  }

  /** Frees the frames and the swap of an address space whose threads have all finished. */
  *remove(space: AddressSpace): Op {
    while (space.pages.some((page) => page.inTransit)) yield* this.settled.wait();
    for (const page of space.pages) if (page.valid) this.vacate(page);
    yield* this.freeSwap(space);
  }

  /** Serves one page fault. The pages, one or two, are all valid until the caller's next `yield*`. */
  *bringIn(pages: readonly Page[]): Op {
    this.machine.counters.pageFaults++;
    this.frames.noteFault();
    yield* this.admission.P();
    for (const page of pages) page.pins++;
    try {
      for (const page of pages) yield* this.makeValid(page);
    } finally {
      yield* this.admission.V();
      for (const page of pages) page.pins--;
      this.settled.wakeAll();
    }
  }

  private *makeValid(page: Page): Op {
    while (page.inTransit) yield* this.settled.wait();
    if (!page.valid) yield* this.moving(page, this.pageIn(page));
  }

  private *pageIn(page: Page): Op {
    const { owner } = page.space;
    while (!owner.hasEnded && this.frames.isFull) yield* this.evictOne();
    // An ended process's pages are dropped unsaved, so a call that it is still in must not see them again.
    if (owner.hasEnded) throw new ProcessFailure("the process has ended");
    this.frames.occupy(page);
    this.trace(page, "into");
    try {
      yield* page.space.fetchFrom(page, this.memory.frame(page.frame));
    } catch (error) {
      this.vacate(page);
      throw error instanceof FsError ? new ProcessFailure(`a page cannot be read: ${error.reason}`) : error;
    }
    page.valid = true;
    page.use = true;
  }

  /** Tries to free a frame. The caller looks again afterwards. */
  private *evictOne(): Op {
    const victim = this.frames.chooseVictim();
    if (!victim) return yield* this.settled.wait();
    this.trace(victim, "out of");
    if (!victim.space.belongsInSwap(victim) || victim.space.owner.hasEnded) return this.vacate(victim);
    const freedBefore = this.swapFilesFreed;
    try {
      yield* this.moving(victim, this.pageOut(victim));
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      if (error.code !== "ENOSPC") victim.space.owner.kill(`cannot swap: ${error.reason}`);
      // Room that was made while the write waited may be enough for the next try.
      else if (this.swapFilesFreed === freedBefore) yield* this.makeDiskRoom();
    }
  }

  /** If the write fails, the page stays in memory. */
  private *pageOut(page: Page): Op {
    page.valid = false;
    try {
      yield* page.space.writeBack(page, this.memory.frame(page.frame));
    } finally {
      page.valid = true;
    }
    this.vacate(page);
  }

  /** Frees some swap, at the cost of the process that needs the most unless one has ended anyway. */
  private *makeDiskRoom(): Op {
    const largestFirst = [...this.spaces].sort((a, b) => b.changedPages - a.changedPages);
    const space = largestFirst.find(({ owner }) => owner.hasEnded) ?? largestFirst[0];
    assert(space, "the page that could not be written belongs to some address space");
    space.owner.kill("the disk is too full to swap; remove files, or use a disk with more tracks");
    yield* this.freeSwap(space);
  }

  private *freeSwap(space: AddressSpace): Op {
    try {
      yield* space.swap.close();
    } finally {
      this.spaces.delete(space);
      this.swapFilesFreed++;
    }
  }

  private *moving(page: Page, transfer: Op): Op {
    assert(!page.inTransit, "one thread at a time moves a page");
    page.inTransit = true;
    try {
      yield* transfer;
    } finally {
      page.inTransit = false;
      this.settled.wakeAll();
    }
  }

  private vacate(page: Page): void {
    this.frames.vacate(page);
    this.settled.wakeAll();
  }

  private trace({ space, number, frame, dirty }: Page, direction: "into" | "out of"): void {
    const { debug, interrupts } = this.machine;
    debug.addressSpaces?.(
      `tick ${interrupts.now}: ${space.owner.name}: ${dirty ? "dirty page" : "page"} ${number} ${direction} frame ${frame}`,
    );
  }
}
