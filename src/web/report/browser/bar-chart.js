// Draws the benchmarks' bars, each with its value at its end.

import { Chart, colour, find, grouped } from "./common.js";

/** @import { BarChart } from "../bench-section.ts" */

/** @type {(series: BarChart["series"]) => import("chart.js").Plugin<"bar">} */
function valueLabels(series) {
  return {
    id: "values",
    afterDatasetsDraw(chart) {
      const { size, family } = Chart.defaults.font;
      Object.assign(chart.ctx, { font: `${size}px ${family}`, fillStyle: colour("ink"), textBaseline: "middle" });
      for (const [which, { bars }] of series.entries()) {
        for (const [index, { x, y }] of chart.getDatasetMeta(which).data.entries()) {
          chart.ctx.fillText(bars[index]?.text ?? "", x + 6, y);
        }
      }
    },
  };
}

/** @type {(value: number | string) => string | undefined} */
const powerOfTen = (value) => (/^10*$/.test(String(value)) ? `${grouped(Number(value))}×` : undefined);

/** @type {(canvas: HTMLCanvasElement, chart: BarChart) => void} */
function drawBars(canvas, { axis, isLogarithmic, labels, series }) {
  const title = { display: true, text: axis };
  const datasets = series.map(({ name, bars }) => ({
    label: name,
    data: bars.map(({ value }) => value),
    backgroundColor: bars.map((bar) => colour(bar.colour)),
    borderRadius: 3,
    minBarLength: 2,
  }));
  new Chart(canvas, {
    type: "bar",
    data: { labels: [...labels], datasets },
    plugins: [valueLabels(series)],
    options: {
      indexAxis: "y",
      events: [],
      layout: { padding: { right: 70 } },
      plugins: { legend: { display: series.length > 1, align: "end", labels: { boxWidth: 12 } } },
      scales: {
        x: isLogarithmic
          ? { type: "logarithmic", title, min: 1, ticks: { callback: powerOfTen, maxRotation: 0 } }
          : { title, ticks: { format: { notation: "compact" }, maxTicksLimit: 6, maxRotation: 0 } },
        y: { grid: { display: false }, ticks: { autoSkip: false, color: colour("ink") } },
      },
    },
  });
}

/** @type {BarChart[]} */
const charts = JSON.parse(find("#bench-data", HTMLScriptElement).text);
for (const [index, canvas] of find("#bench", HTMLElement).querySelectorAll("canvas").entries()) {
  if (charts[index]) drawBars(canvas, charts[index]);
}
