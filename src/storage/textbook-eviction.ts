// The eviction policies by name, with the textbook's others to measure the built-in one against.

import { type EvictionPolicy, leastRecentlyUsed, scanResistant } from "./eviction-policy.ts";

/** The cache offers its blocks in the order in which they entered it. */
const firstInFirstOut: EvictionPolicy = (): number => 0;

/** First in, first out, but a block that has been used since it joined the line goes to the back instead. */
function clock(): EvictionPolicy {
  /** Oldest first, each with its `lastUse` when it joined. */
  const line = new Map<number, number>();
  return (blocks): number => {
    for (const { block } of blocks) if (!line.has(block)) line.set(block, 0);
    for (const [block, useWhenJoined] of line) {
      const index = blocks.findIndex((candidate) => candidate.block === block);
      const lastUse = blocks[index]?.lastUse;
      if (lastUse === useWhenJoined) return index;
      line.delete(block);
      if (lastUse !== undefined) line.set(block, lastUse);
    }
    return 0;
  };
}

/** Each makes a policy for one boot, since a policy may remember things. */
export const EVICTION_POLICIES = {
  fifo: (): EvictionPolicy => firstInFirstOut,
  lru: (): EvictionPolicy => leastRecentlyUsed,
  clock,
  "scan-resistant": (): EvictionPolicy => scanResistant,
};
