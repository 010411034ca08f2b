import type { VNode } from "preact";
import type { Statistics } from "../../../kernel/statistics.ts";
import { grouped } from "../../drawing/text.ts";
import type { PanelProps } from "./props.ts";

const FIGURES: Readonly<Record<string, (statistics: Statistics) => number>> = {
  ticks: ({ ticks }) => ticks.total,
  idle: ({ ticks }) => ticks.idle,
  reads: ({ disk }) => disk.reads,
  writes: ({ disk }) => disk.writes,
  "data hits": ({ cache }) => cache.dataHits,
  "data misses": ({ cache }) => cache.dataMisses,
  commits: ({ log }) => log.commits,
  "page faults": ({ pageFaults }) => pageFaults,
};

export function StatisticsPanel({ playground }: PanelProps): VNode {
  const { statistics, isOn } = playground.bench.computer;
  return (
    <section id="statistics" class="card">
      <h2>
        Statistics <small>{isOn ? "since the boot" : "off; the next command boots"}</small>
      </h2>
      <dl>
        {Object.entries(FIGURES).map(([name, figureIn]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{grouped(statistics ? figureIn(statistics) : 0)}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
