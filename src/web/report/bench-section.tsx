// The benchmarks, as bars and as a table.

import type { VNode } from "preact";
import { BarChart, type Bars, type Series } from "../drawing/bar-chart.tsx";
import { GLOSSARY } from "../drawing/glossary.ts";
import { Name } from "../drawing/roles.tsx";
import { grouped, legible, times } from "../drawing/text.ts";
import type { Measured } from "./comparison.ts";
import type { BenchData, BenchRow } from "./report-data.ts";

const HEADINGS = ["Workload", "Ticks off", "Ticks on", "Speed-up", "Requests off", "Requests on"];

export function BenchSection({ bench: { seed, rows, studied, added, removed } }: { readonly bench: BenchData }): VNode {
  const floors = floorBars(rows);
  return (
    <section id="bench">
      <h2>What the optimisations earn</h2>
      <p>
        The floor is what a workload's transfers, or its instructions, would take alone. Each run is timed from a cold
        boot to the last flush, with the log on and seed {seed}. <code>nachos bench</code> has more workloads.
      </p>
      <div class="card">
        <h3>All off, and all on</h3>
        {floors.labels.length > 0 && <BarChart bars={floors} />}
        <div class="scrolls">
          <table>
            <thead>
              <tr>
                {HEADINGS.map((heading) => (
                  <th key={heading}>{heading}</th>
                ))}
                {rows[0]?.withPolicies && <th>Ticks with your policies</th>}
              </tr>
            </thead>
            <tbody>
              {rows.map((row) => (
                <Row key={row.name} row={row} />
              ))}
            </tbody>
          </table>
        </div>
      </div>
      <div class="card side-by-side">
        <figure>
          <h3>
            Added in turn <small>{legible(studied)}</small>
          </h3>
          <BarChart bars={ticksBars(added)} />
        </figure>
        <figure>
          <h3>
            One taken away <small>{legible(studied)}</small>
          </h3>
          <BarChart bars={ticksBars(removed)} />
        </figure>
        <ul class="glossary">
          {Object.entries(GLOSSARY).map(([name, effect]) => (
            <li key={name}>
              <strong>{name}</strong> {effect}
            </li>
          ))}
        </ul>
      </div>
    </section>
  );
}

function Row({ row: { name, description, off, on, withPolicies } }: { readonly row: BenchRow }): VNode {
  return (
    <tr>
      <th>
        <Name>{name}</Name> <small>{legible(description)}</small>
      </th>
      <td>{grouped(off.ticks)}</td>
      <td>{grouped(on.ticks)}</td>
      <td>
        <strong>{times(off.ticks / on.ticks)}</strong>
      </td>
      <td>{grouped(off.requests)}</td>
      <td>{grouped(on.requests)}</td>
      {withPolicies && <td>{grouped(withPolicies.ticks)}</td>}
    </tr>
  );
}

/** A user's own workload has no floor. */
function floorBars(allRows: readonly BenchRow[]): Bars {
  const rows = allRows.filter(({ on }) => on.ratioToFloor !== null);
  const series = (side: "off" | "on"): Series => ({
    name: `Optimisations ${side}`,
    bars: rows.map((row) => row[side].ratioToFloor ?? 1).map((value) => ({ value, text: times(value), colour: side })),
  });
  return {
    axis: "ticks ÷ floor, log scale",
    isLogarithmic: true,
    labels: rows.map(({ name }) => name),
    series: [series("off"), series("on")],
  };
}

function ticksBars(measurements: readonly Measured[]): Bars {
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
