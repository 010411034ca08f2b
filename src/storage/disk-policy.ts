// Policy: which waiting request the disk serves next. SynchDisk bounds every wait, whatever the policy says.

import type { DiskOperation } from "../hal/disk-timing.ts";

export interface WaitingRequest {
  readonly op: DiskOperation;
  /** The physical sector. */
  readonly sector: number;
  readonly track: number;
  /** Its track less the head's: 0 under the head, and negative towards track 0. */
  readonly distance: number;
  /** Ticks since it was queued. */
  readonly waited: number;
  /** Ticks it would take if it were started now. */
  readonly latency: number;
}

/** Given the queue, oldest first and at least two long, returns the index of the request to start. */
export type DiskPolicy = (queue: readonly WaitingRequest[]) => number;

export const firstComeFirstServed: DiskPolicy = (): number => 0;

/** Counts seek and rotation together. On the standard disk a turn takes as long as the longest seek. */
export const shortestPositioningTime: DiskPolicy = (queue): number => {
  const latencies = queue.map(({ latency }) => latency);
  return latencies.indexOf(Math.min(...latencies));
};
