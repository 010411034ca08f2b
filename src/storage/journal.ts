import type { Op } from "../threads/thread.ts";
import type { Buffered } from "./buffer.ts";
import type { OnTheWay } from "./commit-record.ts";

export interface SlotInUse {
  /** The slot's own block number. */
  readonly slot: number;
  readonly home: number;
  /** The record on the disk lists it. */
  readonly isCommitted: boolean;
}

/** What stands between a crash and the file system: the Log, or NoLog's mark that the disk is unclean. */
export interface Journal {
  /** The most blocks that one transaction may log, besides those of the free map. */
  readonly capacity: number;
  /** How many more such blocks it can take before a commit. */
  readonly room: number;
  /** Whether blocks may change. If not, call `open` first. */
  readonly isOpen: boolean;
  /** The group whose first track the log is on. */
  readonly logGroup: number;
  readonly commits: number;
  readonly blocksLogged: number;
  /** The free map's count of free blocks, if the commit record keeps one. */
  freeBlocks: number | undefined;

  /** Deals with the last shutdown, at mount. Returns whether the disk is now known to be consistent. */
  recover(mayWrite: boolean, onTheWay?: OnTheWay): Op<boolean>;
  open(): Op;
  /** For observers. One home can have both a committed slot and a pending one. */
  slots(): SlotInUse[];

  /** Where the block's latest contents are: at its home, or in a slot. */
  locate(home: number): number;
  /** Where its contents as of the last commit are. */
  locateCommitted(home: number): number;
  /** Throws if a buffer that was read from the block's committed slot does not match the slot's checksum. */
  verify(buffer: Buffered, home: number): Buffered;
  /** Whether the block has been given a slot since the last commit. */
  isPending(home: number): boolean;

  /**
   * Gives a slot to a block that is about to change, so that its committed contents stay as they are. `mayChangeBack`
   * says that the buffer holds those contents, and that if it does so again at the commit, nothing need be written.
   */
  add(buffer: Buffered, home: number, mayChangeBack: boolean): void;
  /** The block goes back to its committed contents, if it has changed. */
  undoAdd(home: number): void;
  /** These blocks have been allocated, so this is where the work is. */
  claimed(start: number, length: number): void;
  /** These blocks have been freed, so their latest contents need never reach the disk. */
  forget(start: number, length: number): void;

  /**
   * Writes the dirty blocks that are not in the log, so that a commit which follows is short. Transactions may be
   * running.
   */
  writeNewBlocks(): Op;
  /** Brings the head to the log, for the same reason. */
  approach(): Op;
  /** Makes every change so far durable, and leaves at least this much `room`. No transaction may be running. */
  commit(roomWanted: number): Op;
  /** The last commit. It leaves as little in the log as it cheaply can. */
  shutDown(): Op;
}
