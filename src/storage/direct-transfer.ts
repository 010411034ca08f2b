// Direct I/O. A call that moves many times more than the cache holds gains nothing from the cache, so its bytes go
// straight between the disk and the caller's own memory. Each request is started by the last one's interrupt, and the
// thread sleeps through them all.

import { SECTOR_SIZE, SECTORS_PER_TRACK } from "../hal/disk-timing.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import type { Op } from "../threads/thread.ts";
import { WaitQueue } from "../threads/wait-queue.ts";
import type { SynchDisk } from "./synch-disk.ts";

/** A call of more bytes than this, which is more than the standard disk holds, uses direct I/O for its long runs. */
export const DIRECT_BYTES = 127_000;

export interface DirectTransfer {
  readonly op: "read" | "write";
  readonly start: number;
  /** A whole number of blocks. */
  readonly bytes: Uint8Array;
}

/**
 * Returns how many blocks it moved. It stops early, at the end of a track, if another request is waiting for the disk
 * or `mustYield` says so.
 */
export function* transferDirectly(
  scheduler: Scheduler,
  disk: SynchDisk,
  { op, start, bytes }: DirectTransfer,
  mustYield: () => boolean,
): Op<number> {
  const ended = new WaitQueue(scheduler, "a direct transfer");
  const purpose = op === "read" ? "read" : "stream";
  let count = 0;
  function submitNext(): void {
    const buffer = bytes.subarray(count * SECTOR_SIZE, (count + 1) * SECTOR_SIZE);
    disk.submit([{ op, purpose, block: start + count, buffer, onDone }]);
  }
  function onDone(): void {
    count++;
    const givesWay = (start + count) % SECTORS_PER_TRACK === 0 && (!disk.isIdle || mustYield());
    if (givesWay || count * SECTOR_SIZE === bytes.length) ended.wakeAll();
    else submitNext();
  }
  submitNext();
  yield* ended.wait();
  return count;
}
