// The last command: a place among its disk requests, which every panel follows, and five ways to look at it.

import type { ComponentType, VNode } from "preact";
import { namesOf } from "../../../lab/bench/configurations.ts";
import { moveFocus } from "../../drawing/move-focus.ts";
import { legible, quantity } from "../../drawing/text.ts";
import { TABS, type Tab } from "../lessons/lesson.ts";
import { CompareTab } from "../tabs/compare-tab.tsx";
import { PowerTab } from "../tabs/power-tab.tsx";
import { RequestsTab } from "../tabs/requests-tab.tsx";
import { SectorTab } from "../tabs/sector-tab.tsx";
import { ThreadsTab } from "../tabs/threads-tab.tsx";
import { Player } from "./player.tsx";
import type { SceneProps } from "./props.ts";

const VIEWS: Readonly<Record<Tab, ComponentType<SceneProps>>> = {
  requests: RequestsTab,
  threads: ThreadsTab,
  sector: SectorTab,
  power: PowerTab,
  compare: CompareTab,
};

export function Timeline({ playground, scene }: SceneProps): VNode {
  const { tab, bench, activity } = playground;
  const { start, end, reads, writes } = bench.recording;
  const View = VIEWS[tab];
  return (
    <section id="timeline" class="card">
      <h2>
        {bench.lastLine === undefined ? "No command yet" : <code>{legible(bench.lastLine)}</code>}
        <small>
          {[quantity(end.tick - start.tick, "tick"), quantity(reads, "read"), quantity(writes, "write")].join(", ")}
        </small>
      </h2>
      <Player playground={playground} />
      <div role="tablist" onKeyDown={(event) => moveFocus(event, event.currentTarget)}>
        {namesOf(TABS).map((name) => (
          <button
            key={name}
            id={`tab-${name}`}
            type="button"
            role="tab"
            aria-selected={name === tab}
            tabIndex={name === tab ? 0 : -1}
            onClick={() => playground.show({ tab: name })}
          >
            {TABS[name]}
          </button>
        ))}
      </div>
      <div role="tabpanel" class={tab} aria-labelledby={`tab-${tab}`}>
        {activity === "running" && tab !== "compare" ? (
          <p class="empty">Running…</p>
        ) : (
          <View playground={playground} scene={scene} />
        )}
      </div>
    </section>
  );
}
