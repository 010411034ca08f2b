// The track under the head against time. Each phase has a line of its own colour and width.

import type { Chart, ChartConfiguration, ChartDataset } from "chart.js";
import type { VNode } from "preact";
import { useCallback } from "preact/hooks";
import { SLOT_TICKS, STANDARD_TRACKS, trackOf } from "../../hal/disk-timing.ts";
import { ChartCanvas, colour } from "./chart.tsx";
import { grouped } from "./text.ts";
import type { Phase, TimedRequest } from "./timing.ts";

/** With more requests in view than this, lines would run together, and each request becomes a dot. */
const MOST_LINES = 2000;
/** Dots closer than this share of the window are drawn once. */
const DOT_SPACING = 1 / 500;
/** From front to back, each with the width of its line. */
const LINES: readonly (readonly [Phase, number])[] = [
  ["transfer", 7],
  ["seek", 1.5],
  ["rotation", 3],
  ["idle", 1.5],
];

interface Point {
  readonly x: number;
  readonly y: number;
  readonly request?: TimedRequest | undefined;
}

interface Props {
  readonly requests: readonly TimedRequest[];
  /** The window, in ticks. */
  readonly min: number;
  readonly max: number;
  readonly lowestTrack: number;
  readonly highestTrack: number;
  /** A request to mark. What follows it is dimmed. */
  readonly current?: TimedRequest | undefined;
  /** Told the tick that is clicked. A new function makes a new chart. */
  readonly onPick?: (tick: number) => void;
}

/** The tracks that the chart must span. The work on a large disk may keep far from track 0. */
export function tracksOf(requests: readonly TimedRequest[]): Pick<Props, "lowestTrack" | "highestTrack"> {
  const tracks = requests.flatMap(({ from, sector }) => [from, trackOf(sector)]);
  const lowest = tracks.reduce((a, b) => Math.min(a, b), tracks[0] ?? 0);
  const lowestTrack = lowest - (lowest % STANDARD_TRACKS);
  return { lowestTrack, highestTrack: tracks.reduce((a, b) => Math.max(a, b), lowestTrack + 1) };
}

export function HeadChart({ current, ...view }: Props): VNode {
  return (
    <ChartCanvas
      label="The track under the head, over time"
      configure={useCallback(() => configurationOf(view), Object.values(view))}
      overlay={current && ((chart) => markRequest(chart, current))}
    />
  );
}

function configurationOf({
  requests,
  min,
  max,
  lowestTrack,
  highestTrack,
  onPick,
}: Props): ChartConfiguration<"scatter", Point[]> {
  // The requests just outside the window count, for the idle time that leads to them.
  const near = requests.filter(
    (_, index) => (requests[index + 1]?.start ?? max) > min && (requests[index - 1]?.end ?? min) < max,
  );
  const datasets = near.length > MOST_LINES ? dotsOf(near, max - min) : linesOf(near);
  return {
    type: "scatter",
    data: { datasets },
    options: {
      parsing: false,
      layout: { padding: { right: 8 } },
      interaction: { mode: "nearest", intersect: false },
      onClick: ({ x }, _, { scales }) => onPick?.(scales.x?.getValueForPixel(x ?? 0) ?? min),
      plugins: {
        legend: { display: false },
        tooltip: {
          displayColors: false,
          filter: (_, index) => index === 0,
          callbacks: { label: (item) => describe(datasets[item.datasetIndex]?.data[item.dataIndex]?.request) },
        },
      },
      scales: {
        x: {
          min,
          max,
          title: { display: true, text: "tick", padding: 0 },
          ticks: { maxTicksLimit: 6, maxRotation: 0, includeBounds: false },
        },
        y: {
          min: lowestTrack - 0.9,
          max: highestTrack + 0.9,
          reverse: true,
          title: { display: true, text: "track", padding: 0 },
          ticks: { precision: 0, includeBounds: false },
        },
      },
    },
  };
}

/** A point without a height ends each stroke. */
function linesOf(requests: readonly TimedRequest[]): ChartDataset<"scatter", Point[]>[] {
  const lines: Record<Phase, Point[]> = { idle: [], seek: [], rotation: [], transfer: [] };
  let pen = { x: requests[0]?.start ?? 0, y: requests[0]?.from ?? 0 };
  function drawTo(phase: Phase, x: number, y: number, request?: TimedRequest): void {
    // A stroke that starts where the last one ended carries it on, and leaves no seam.
    if (lines[phase].at(-1)?.x === pen.x) lines[phase].pop();
    if (x > pen.x || y !== pen.y) lines[phase].push({ ...pen, request }, { x, y, request });
    lines[phase].push({ x, y: Number.NaN });
    pen = { x, y };
  }
  for (const request of requests) {
    const { start, seek, rotation, end, from, sector } = request;
    drawTo("idle", start, from);
    drawTo("seek", start + seek, trackOf(sector), request);
    drawTo("rotation", start + seek + rotation, trackOf(sector), request);
    drawTo("transfer", end, trackOf(sector), request);
  }
  return LINES.map(([phase, borderWidth]) => ({
    data: lines[phase],
    borderColor: colour(phase),
    borderWidth,
    showLine: true,
    pointRadius: 0,
  }));
}

function dotsOf(requests: readonly TimedRequest[], width: number): ChartDataset<"scatter", Point[]>[] {
  const spots = requests.map((request) => ({ x: request.end, y: trackOf(request.sector), request }));
  const apart = new Map(spots.map((spot) => [`${Math.floor(spot.x / width / DOT_SPACING)} ${spot.y}`, spot]));
  return [{ data: [...apart.values()], backgroundColor: colour("muted"), pointRadius: 1.5, pointBorderWidth: 0 }];
}

function describe(request: TimedRequest | undefined): string[] {
  if (!request) return ["Idle"];
  const { op, sector, start, seek, rotation } = request;
  return [
    `${op === "write" ? "Write" : "Read"} sector ${sector}, on track ${trackOf(sector)}`,
    `Issued at tick ${grouped(start)}`,
    `seek ${grouped(seek)}, rotation ${grouped(rotation)}, transfer ${SLOT_TICKS}`,
  ];
}

function markRequest({ ctx, chartArea, scales }: Chart, { end, sector }: TimedRequest): void {
  const [x = 0, y = 0] = [scales.x?.getPixelForValue(end), scales.y?.getPixelForValue(trackOf(sector))];
  ctx.save();
  Object.assign(ctx, { fillStyle: colour("card"), globalAlpha: 0.65 });
  ctx.fillRect(x, chartArea.top, Math.max(0, chartArea.right - x), chartArea.height);
  Object.assign(ctx, { strokeStyle: colour("head"), globalAlpha: 1, lineWidth: 2.5 });
  ctx.beginPath();
  ctx.arc(x - 2, y, 8, 0, 2 * Math.PI);
  ctx.stroke();
  ctx.restore();
}
