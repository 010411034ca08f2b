import type { Op } from "../threads/thread.ts";
import type { Buffered } from "./frame.ts";

/** How a block that is about to change stands to its committed contents. */
export type Change =
  /** The frame holds them. */
  | "edit"
  /** The frame holds them, and the caller will go on reading them, through `locateCommitted`. */
  | "edit-and-compare"
  /** The frame may not hold them. */
  | "replace";

export interface SlotInUse {
  /** Counted from the start of the log. */
  readonly slot: number;
  readonly home: number;
  /** The record on the disk lists it. */
  readonly isCommitted: boolean;
}

/** What stands between a crash and the file system: the Log, or NoLog's mark that the disk is unclean. */
export interface Journal {
  /** The most blocks that one call may log, the free map aside. */
  readonly capacity: number;
  /** How many more blocks it can take before a commit. */
  readonly room: number;
  /** Whether blocks may change; if not, call `open`. */
  readonly isOpen: boolean;
  readonly commits: number;
  readonly blocksLogged: number;

  /** Deals with the last shutdown, at mount. Returns whether the disk is now known to be consistent. */
  recover(mayInstall: boolean): Op<boolean>;
  open(): Op;
  /** For observers. A home can have a committed slot and a later one. */
  slots(): SlotInUse[];
  /** Where the block's latest contents are. */
  locate(block: number): number;
  /** Where its contents as of the last commit are. */
  locateCommitted(block: number): number;
  /** Whether `protect` has been called for it since the last commit. */
  isProtected(block: number): boolean;
  /** Called before the first change to a block that the committed state depends on. */
  protect(frame: Buffered, home: number, change: Change): void;
  /** Called when a block is freed: its latest contents need never reach the disk. */
  forget(block: number): void;
  /** Makes every change so far durable, and leaves at least this much `room`. No transaction may be running. */
  commit(roomWanted: number): Op;
}
