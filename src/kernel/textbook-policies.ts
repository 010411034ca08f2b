// The disk and eviction policies by name, with the textbook's others to measure the kernel's own against.

import { type DiskPolicy, firstComeFirstServed, shortestPositioningTime } from "../storage/disk-policy.ts";
import { type CachedBlock, type EvictionPolicy, leastRecentlyUsed, scanResistant } from "../storage/eviction-policy.ts";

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

/** Each makes a policy for one boot, since a policy may remember things. */
export const DISK_POLICIES = {
  fcfs: (): DiskPolicy => firstComeFirstServed,
  sstf: (): DiskPolicy => shortestSeekFirst,
  scan,
  "c-look": (): DiskPolicy => circularLook,
  sptf: (): DiskPolicy => shortestPositioningTime,
};

const firstInFirstOut: EvictionPolicy = (blocks): number => lowest(blocks, ({ firstUse }) => firstUse);

/** First in, first out, but a block that has been used since it joined the line goes to the back instead. */
function clock(): EvictionPolicy {
  const sentBack = new Map<number, number>();
  const joinedAt = ({ block, firstUse }: CachedBlock): number => Math.max(firstUse, sentBack.get(block) ?? 0);
  return (blocks): number => {
    const now = Math.max(...blocks.map(({ lastUse }) => lastUse));
    for (;;) {
      const index = lowest(blocks, joinedAt);
      const first = blocks[index];
      if (!first || first.lastUse <= joinedAt(first)) return index;
      sentBack.set(first.block, now);
    }
  };
}

/** Each makes a policy for one boot, since a policy may remember things. */
export const EVICTION_POLICIES = {
  fifo: (): EvictionPolicy => firstInFirstOut,
  lru: (): EvictionPolicy => leastRecentlyUsed,
  clock,
  "scan-resistant": (): EvictionPolicy => scanResistant,
};

/** Of equals, it returns the first. */
function lowest<T>(items: readonly T[], costOf: (item: T) => number): number {
  const costs = items.map(costOf);
  return costs.indexOf(Math.min(...costs));
}
