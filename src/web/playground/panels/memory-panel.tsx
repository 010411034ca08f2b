// What the kernel holds, and what it has counted: the cache, the log and the statistics.

import type { VNode } from "preact";
import { CachePanel } from "./cache-panel.tsx";
import { LogPanel } from "./log-panel.tsx";
import type { SceneProps } from "./props.ts";
import { StatisticsPanel } from "./statistics-panel.tsx";

export function MemoryPanel({ isPowerCut, ...props }: SceneProps & { readonly isPowerCut: boolean }): VNode {
  return (
    <div class="memory">
      <CachePanel {...props} isPowerCut={isPowerCut} />
      <LogPanel {...props} />
      <StatisticsPanel playground={props.playground} />
    </div>
  );
}
