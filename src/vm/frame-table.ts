// Which page is in each frame, and the record of their use that a replacement policy chooses by.

import { assert } from "../hal/assert.ts";
import type { Page } from "./address-space.ts";
import type { ReplacementPolicy, ResidentPage } from "./replacement-policy.ts";

export class FrameTable {
  /** For each frame, the page that is in it or on its way in or out. */
  private readonly occupants: (Page | undefined)[];
  /** The frame after the one that was taken last. */
  private hand = 0;
  private faults = 0;

  constructor(
    frames: number,
    private readonly policy: ReplacementPolicy,
  ) {
    this.occupants = Array.from({ length: frames }, () => undefined);
  }

  get isFull(): boolean {
    return !this.occupants.includes(undefined);
  }

  /** Gives the page a free frame. */
  occupy(page: Page): void {
    page.frame = this.occupants.indexOf(undefined);
    page.loadedAt = this.faults;
    this.occupants[page.frame] = page;
  }

  vacate(page: Page): void {
    page.valid = false;
    this.occupants[page.frame] = undefined;
  }

  /** Moves the use bits into the pages' histories. */
  noteFault(): void {
    this.faults++;
    for (const page of this.occupants) {
      if (!page?.use) continue;
      page.use = false;
      page.referenced = true;
      page.gap = this.faults - (page.usedAt ?? this.faults);
      page.usedAt = this.faults;
    }
  }

  /** Returns undefined if no page may leave. */
  chooseVictim(): Page | undefined {
    const { occupants, hand } = this;
    const fromHand = [...occupants.slice(hand), ...occupants.slice(0, hand)];
    const candidates = fromHand.filter((page): page is Page => page?.valid === true && page.pins === 0);
    if (candidates.length === 0) return undefined;
    const index = this.policy(candidates.map((page) => this.factsOf(page)));
    const victim = candidates[index];
    assert(victim, "the replacement policy returns an index into the candidates");
    for (const passed of victim.referenced ? candidates : candidates.slice(0, index)) passed.referenced = false;
    this.hand = victim.frame + 1;
    return victim;
  }

  private factsOf({ frame, space, number, dirty, use, referenced, loadedAt, usedAt, gap }: Page): ResidentPage {
    return {
      frame,
      process: space.owner.id,
      page: number,
      dirty,
      referenced: referenced || use,
      age: this.faults - loadedAt,
      idle: use ? 0 : this.faults - (usedAt ?? loadedAt),
      gap,
    };
  }
}
