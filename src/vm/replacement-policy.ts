// Policy: which page leaves memory. If the choice is dirty, the pager writes it to swap first.
//
// The kernel learns of a page's use only from its use bit, which it reads and clears at every page fault. So times are
// counted in page faults.

export interface ResidentPage {
  readonly frame: number;
  /** The id of its process. */
  readonly process: number;
  /** Its number in the address space. */
  readonly page: number;
  readonly dirty: boolean;
  /** Used since the clock's hand last passed it. */
  readonly referenced: boolean;
  /** Faults since it was brought in. */
  readonly age: number;
  /** Faults since it was last used: 0 if it was used after the fault before this one. */
  readonly idle: number;
  /** Faults between its last two uses, even if it was out of memory between them. 0 until its second use. */
  readonly gap: number;
}

/**
 * Given the pages that may leave, never none, returns the index of the one that does. They are in the order in which a
 * clock's hand meets their frames, starting after the frame that was taken last.
 */
export type ReplacementPolicy = (candidates: readonly ResidentPage[]) => number;

const fifo: ReplacementPolicy = (candidates): number => indexOfHighest(candidates, ({ age }) => age);

/** If every page has been used, the hand goes all the way round, clearing their bits, and takes the first. */
const clock: ReplacementPolicy = (candidates): number =>
  indexOfHighest(candidates, ({ referenced }) => (referenced ? 0 : 1));

const lru: ReplacementPolicy = (candidates): number => indexOfHighest(candidates, ({ idle }) => idle);

/**
 * Expects each page to be used again after the same gap as last time, and takes the one that is furthest from that
 * moment, early or late. In a loop too large for memory that is a page it has just passed, so the rest of the loop stays.
 * But one that was used since the last fault may well be in use still, and goes last.
 */
const loopResistant: ReplacementPolicy = (candidates): number =>
  indexOfHighest(candidates, ({ gap, idle }) => (idle === 0 ? -1 : Math.abs(gap - idle)));

export const REPLACEMENT_POLICIES = { fifo, clock, lru, "loop-resistant": loopResistant } as const;
export const DEFAULT_REPLACEMENT = "loop-resistant";

/** The first, if several share the highest score. */
function indexOfHighest(candidates: readonly ResidentPage[], score: (page: ResidentPage) => number): number {
  const scores = candidates.map(score);
  return scores.indexOf(Math.max(...scores));
}
