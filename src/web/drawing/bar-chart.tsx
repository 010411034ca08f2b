// Horizontal bars, each with its value at its end.

import { Chart, type ChartConfiguration } from "chart.js";
import type { VNode } from "preact";
import { useCallback } from "preact/hooks";
import { ChartCanvas, colour } from "./chart.tsx";
import { grouped } from "./text.ts";

export interface Bars {
  readonly axis: string;
  readonly isLogarithmic: boolean;
  readonly labels: readonly string[];
  readonly series: readonly Series[];
}

export interface Series {
  readonly name: string;
  /** `colour` names a variable of the style sheet. */
  readonly bars: readonly { readonly value: number; readonly text: string; readonly colour: string }[];
}

/** In ems. */
const HEIGHT = { bar: 2.4, axis: 5.5 } as const;
const CHARACTER_EMS = 0.6;
const VALUE_GAP = 6;

export function BarChart({ bars }: { readonly bars: Bars }): VNode {
  const { axis, labels, series } = bars;
  return (
    <ChartCanvas
      label={`Bars of ${axis}`}
      height={`${HEIGHT.axis + HEIGHT.bar * labels.length * series.length}em`}
      configure={useCallback(() => configurationOf(bars), [bars])}
      overlay={(chart) => drawValues(chart, series)}
    />
  );
}

function configurationOf({ axis, isLogarithmic, labels, series }: Bars): ChartConfiguration<"bar"> {
  const longestText = Math.max(...series.flatMap(({ bars }) => bars.map(({ text }) => text.length + 1)));
  const title = { display: true, text: axis };
  const datasets = series.map(({ name, bars }) => ({
    label: name,
    data: bars.map(({ value }) => value),
    backgroundColor: bars.map((bar) => colour(bar.colour)),
    borderRadius: 3,
    minBarLength: 2,
  }));
  return {
    type: "bar",
    data: { labels: labels.map(wrapped), datasets },
    options: {
      indexAxis: "y",
      events: [],
      layout: {
        padding: ({ chart }) => ({
          right: Math.min(longestText * CHARACTER_EMS * (Chart.defaults.font.size ?? 0), chart.width / 3),
        }),
      },
      plugins: { legend: { display: series.length > 1, align: "end", labels: { boxWidth: 12 } } },
      scales: {
        x: isLogarithmic
          ? { type: "logarithmic", title, min: 1, ticks: { callback: powerOfTen, maxRotation: 0 } }
          : { title, ticks: { format: { notation: "compact" }, maxTicksLimit: 6, maxRotation: 0 } },
        y: { grid: { display: false }, ticks: { autoSkip: false, color: colour("ink") } },
      },
    },
  };
}

function wrapped(label: string): string[] {
  return label.match(/\S.{0,17}(?=\s|$)|\S+/g) ?? [];
}

function powerOfTen(value: number | string): string | undefined {
  return /^10*$/.test(String(value)) ? `${grouped(Number(value))}×` : undefined;
}

/** A value that does not fit after its bar lies over it, with a halo. */
function drawValues(chart: Chart, series: readonly Series[]): void {
  const { ctx } = chart;
  const { size, family } = Chart.defaults.font;
  Object.assign(ctx, { font: `${size}px ${family}`, textBaseline: "middle", lineWidth: 4, lineJoin: "round" });
  Object.assign(ctx, { fillStyle: colour("ink"), strokeStyle: colour("card") });
  for (const [which, { bars }] of series.entries()) {
    for (const [index, { x, y }] of chart.getDatasetMeta(which).data.entries()) {
      const text = bars[index]?.text ?? "";
      const left = Math.min(x + VALUE_GAP, chart.width - ctx.measureText(text).width);
      ctx.strokeText(text, left, y);
      ctx.fillText(text, left, y);
    }
  }
}
