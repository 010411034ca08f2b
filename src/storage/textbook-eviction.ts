// The eviction policies by name, with the textbook's others to measure the built-in one against.

import { type CachedBlock, type EvictionPolicy, leastRecentlyUsed, scanResistant } from "./eviction-policy.ts";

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

function lowest(blocks: readonly CachedBlock[], costOf: (block: CachedBlock) => number): number {
  const costs = blocks.map(costOf);
  return costs.indexOf(Math.min(...costs));
}
