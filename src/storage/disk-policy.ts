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

const shortestSeekFirst: DiskPolicy = (queue): number => lowest(queue, ({ distance }) => Math.abs(distance));

/** The elevator: on in one direction while any request lies that way, and then back. */
function scan(): DiskPolicy {
  let direction = 1;
  return (queue): number => {
    if (queue.every(({ distance }) => distance * direction < 0)) direction = -direction;
    return lowest(queue, ({ distance }) => (distance * direction < 0 ? Number.POSITIVE_INFINITY : Math.abs(distance)));
  };
}

/** Upwards only: after the highest request, the head starts again from the lowest. */
const circularLook: DiskPolicy = (queue): number => {
  const isAnyAhead = queue.some(({ distance }) => distance >= 0);
  return lowest(queue, ({ distance }) => (isAnyAhead && distance < 0 ? Number.POSITIVE_INFINITY : distance));
};

/** Counts seek and rotation together: on this disk a turn takes as long as the longest seek. */
export const shortestPositioningTime: DiskPolicy = (queue): number => lowest(queue, ({ latency }) => latency);

/** Each makes a policy for one boot, since a policy may remember things. */
export const DISK_POLICIES = {
  fcfs: (): DiskPolicy => firstComeFirstServed,
  sstf: (): DiskPolicy => shortestSeekFirst,
  scan,
  "c-look": (): DiskPolicy => circularLook,
  sptf: (): DiskPolicy => shortestPositioningTime,
};

/** Of equals, the oldest. */
function lowest(queue: readonly WaitingRequest[], costOf: (request: WaitingRequest) => number): number {
  const costs = queue.map(costOf);
  return costs.indexOf(Math.min(...costs));
}
