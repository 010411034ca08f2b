// The benchmarks, as bars that browser/bar-chart.js draws and as a table.

import type { Measurement } from "../../lab/bench/bench.ts";
import { MAX_CACHE_SECTORS, MIN_CACHE_SECTORS } from "../../storage/block-cache.ts";
import type { Comparison, Contrast } from "./comparison.ts";
import { dataElement, grouped, type Html, html } from "./html.ts";

export interface BarChart {
  readonly axis: string;
  readonly isLogarithmic: boolean;
  readonly labels: readonly string[];
  readonly series: readonly Series[];
}

interface Series {
  readonly name: string;
  /** `colour` names a variable of the style sheet. */
  readonly bars: readonly { readonly value: number; readonly text: string; readonly colour: string }[];
}

const GLOSSARY: Readonly<Record<string, string>> = {
  cache: `holds ${MAX_CACHE_SECTORS} sectors in memory, and not ${MIN_CACHE_SECTORS}`,
  "group-commit": "lets many calls share one commit of the log",
  "write-behind": "lets a call return before its sectors are written",
  scheduling: "serves the request that the head can reach first",
  "read-ahead": "fetches a file's next sectors before they are needed",
  skew: "turns each track, so that a seek does not miss its start",
  placement: "gives a file one run of sectors",
  "scan-resistance": "keeps a long file from emptying the cache",
};

/** Pixels. */
const HEIGHT = { bar: 24, axis: 70 } as const;

export function benchSection({ seed, contrasts, studied, added, removed }: Comparison): Html {
  const charts = [floorChart(contrasts), ticksChart(added), ticksChart(removed)];
  const [overview = "", adding = "", removing = ""] = charts.map(canvasFor);
  return html`<section id="bench">
<h2>What the optimisations earn</h2>
<p>The floor is what a workload's transfers, or its instructions, would take alone. Each run is timed from a cold boot
to the last flush, with the log on and seed ${seed}. <code>nachos bench</code> has more workloads.</p>
<div class="card">
<h3>All off, and all on</h3>
${overview}
<div class="scrolls"><table>
<thead><tr><th>Workload<th>Ticks off<th>Ticks on<th>Speed-up<th>Requests off<th>Requests on</thead>
<tbody>${contrasts.map(row)}</tbody>
</table></div>
</div>
<div class="card side-by-side">
<figure><h3>Added in turn <small>${studied.description}</small></h3>${adding}</figure>
<figure><h3>One taken away <small>${studied.description}</small></h3>${removing}</figure>
<ul class="glossary">${Object.entries(GLOSSARY).map(([name, effect]) => html`<li><strong>${name}</strong> ${effect}</li>`)}</ul>
</div>
${dataElement("bench-data", charts)}
</section>`;
}

function floorChart(contrasts: readonly Contrast[]): BarChart {
  const series = (side: "off" | "on"): Series => ({
    name: `Optimisations ${side}`,
    bars: contrasts.map((contrast) => {
      const { ratioToFloor } = contrast[side].measurement;
      return { value: ratioToFloor, text: times(ratioToFloor), colour: side };
    }),
  });
  return {
    axis: "ticks ÷ floor, log scale",
    isLogarithmic: true,
    labels: contrasts.map(({ workload }) => workload.name),
    series: [series("off"), series("on")],
  };
}

function ticksChart(measurements: readonly Measurement[]): BarChart {
  const colours: Readonly<Record<string, string>> = { none: "off", all: "on" };
  const bars = measurements.map(({ ticks, configuration }) => ({
    value: ticks,
    text: grouped(ticks),
    colour: colours[configuration] ?? "partly",
  }));
  return {
    axis: "ticks",
    isLogarithmic: false,
    labels: measurements.map(({ configuration }) => configuration.replace(/^plus-/, "+ ").replace(/^no-/, "no ")),
    series: [{ name: "Ticks", bars }],
  };
}

function canvasFor({ labels, series, axis }: BarChart): Html {
  const height = HEIGHT.axis + HEIGHT.bar * labels.length * series.length;
  return html`<div class="chart" style="height:${height}px"><canvas role="img" aria-label="Bars of ${axis}"></canvas></div>`;
}

function row({ workload, off, on }: Contrast): Html {
  const [slow, fast] = [off.measurement.ticks, on.measurement.ticks];
  return html`<tr><th>${workload.name} <small>${workload.description}</small>
<td>${grouped(slow)}<td>${grouped(fast)}<td><strong>${times(slow / fast)}</strong>
<td>${grouped(off.path.requests)}<td>${grouped(on.path.requests)}</tr>`;
}

function times(ratio: number): string {
  return `${ratio >= 10 ? grouped(Math.round(ratio)) : ratio.toFixed(2)}×`;
}
