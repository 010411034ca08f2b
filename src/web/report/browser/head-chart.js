// Draws the track under the head against time, for the window of each run that the controls select.

import { Chart, colour, find, grouped } from "./common.js";

/** @import { Phase, Step } from "../head-path.ts" */
/** @typedef {{ start: number, seek: number, rotation: number, end: number, from: number, track: number, text: string }} Request */
/** @typedef {{ x: number, y: number, request?: Request }} Point */
/** @typedef {{ chart: import("chart.js").Chart<"scatter", Point[]>, caption: Element, requests: Request[] }} Panel */

/** With more requests in view than this, lines would run together, and each request becomes a dot. */
const MOST_LINES = 2000;
/** Dots closer than this share of the window are drawn once. */
const DOT_SPACING = 1 / 500;
/** @type {readonly (readonly [Phase, number])[]} From front to back, each with the width of its line. */
const LINES = [
  ["transfer", 7],
  ["seek", 1.5],
  ["rotation", 3],
  ["idle", 1.5],
];

/** @type {import("../head-section.ts").HeadData} */
const { steps, slotTicks, sectorsPerTrack } = JSON.parse(find("#head-data", HTMLScriptElement).text);
const sceneChoice = find("#scene", HTMLSelectElement);
const windowChoice = find("#window", HTMLSelectElement);
const place = find("#place", HTMLInputElement);
/** @type {Panel[]} */
let panels = [];

/** @type {(run: readonly Step[]) => Request[]} */
function requestsOf(run) {
  let last = { end: 0, track: 0 };
  return run.map(([idle, seek, rotation, sector, isWrite]) => {
    const start = last.end + idle;
    const end = start + seek + rotation + slotTicks;
    const text = `${isWrite ? "Write" : "Read"} sector ${sector}`;
    const request = { start, seek, rotation, end, from: last.track, track: Math.floor(sector / sectorsPerTrack), text };
    last = request;
    return request;
  });
}

/** @type {(requests: Request[]) => Record<Phase, Point[]>} A point without a height ends each stroke. */
function linesOf(requests) {
  /** @type {Record<Phase, Point[]>} */
  const lines = { idle: [], seek: [], rotation: [], transfer: [] };
  let pen = { x: requests[0]?.start ?? 0, y: requests[0]?.from ?? 0 };
  /** @type {(phase: Phase, x: number, y: number, request?: Request) => void} */
  function drawTo(phase, x, y, request) {
    // A stroke that starts where the last one ended carries it on, and leaves no seam.
    if (lines[phase].at(-1)?.x === pen.x) lines[phase].pop();
    if (x > pen.x || y !== pen.y) lines[phase].push({ ...pen, request }, { x, y, request });
    lines[phase].push({ x, y: Number.NaN });
    pen = { x, y };
  }
  for (const request of requests) {
    const { start, seek, rotation, end, from, track } = request;
    drawTo("idle", start, from);
    drawTo("seek", start + seek, track, request);
    drawTo("rotation", start + seek + rotation, track, request);
    drawTo("transfer", end, track, request);
  }
  return lines;
}

/** @type {(requests: Request[], width: number) => Point[]} */
function dotsOf(requests, width) {
  const spots = requests.map((request) => ({ x: request.end, y: request.track, request }));
  return [...new Map(spots.map((spot) => [`${Math.floor(spot.x / width / DOT_SPACING)} ${spot.y}`, spot])).values()];
}

/** @type {(point: Point | undefined) => string[]} */
function describe(point) {
  if (!point?.request) return ["Idle"];
  const { text, track, start, seek, rotation } = point.request;
  const phases = `seek ${grouped(seek)}, rotation ${grouped(rotation)}, transfer ${slotTicks}`;
  return [`${text}, on track ${track}`, `Issued at tick ${grouped(start)}`, phases];
}

/** @type {(figure: Element, run: readonly Step[]) => Panel} */
function panelIn(figure, run) {
  /** @type {Panel["chart"]} */
  const chart = new Chart(find("canvas", HTMLCanvasElement, figure), {
    type: "scatter",
    data: { datasets: [] },
    options: {
      parsing: false,
      interaction: { mode: "nearest", intersect: false },
      plugins: {
        legend: { display: false },
        tooltip: {
          displayColors: false,
          filter: (_, index) => index === 0,
          callbacks: { label: (item) => describe(chart.data.datasets[item.datasetIndex]?.data[item.dataIndex]) },
        },
      },
    },
  });
  return { chart, caption: find("output", HTMLOutputElement, figure), requests: requestsOf(run) };
}

/** @type {(panel: Panel) => number} */
const endOf = ({ requests }) => requests.at(-1)?.end ?? 0;

/** @type {(panel: Panel, width: number, highestTrack: number) => void} */
function draw(panel, width, highestTrack) {
  const { chart, caption, requests } = panel;
  const first = requests[0]?.start ?? 0;
  const earliest = endOf(panel) > width ? first - (first % slotTicks) : 0;
  const min = earliest + Math.round(place.valueAsNumber * Math.max(0, endOf(panel) - width - earliest));
  const max = min + width;
  // The requests just outside the window count, for the idle time that leads to them.
  const near = requests.filter(
    (_, index) => (requests[index + 1]?.start ?? max) > min && (requests[index - 1]?.end ?? min) < max,
  );
  const isDotted = near.length > MOST_LINES;
  if (isDotted) {
    chart.data.datasets = [
      { data: dotsOf(near, width), backgroundColor: colour("muted"), pointRadius: 1.5, pointBorderWidth: 0 },
    ];
  } else {
    const lines = linesOf(near);
    chart.data.datasets = LINES.map(([phase, borderWidth]) => ({
      data: lines[phase],
      borderColor: colour(phase),
      borderWidth,
      showLine: true,
      pointRadius: 0,
    }));
  }
  chart.options.scales = {
    x: {
      min,
      max,
      title: { display: true, text: "tick" },
      ticks: { maxTicksLimit: 6, maxRotation: 0, includeBounds: false },
    },
    y: {
      min: -0.9,
      max: highestTrack + 0.9,
      reverse: true,
      title: { display: true, text: "track" },
      ticks: { precision: 0, includeBounds: false },
    },
  };
  chart.update();
  const moved = near.filter(({ end }) => end > min && end <= max).length;
  caption.textContent = `${grouped(moved)} ${moved === 1 ? "sector" : "sectors"} in this window${isDotted ? ", as dots" : ""}`;
}

/** @type {() => void} */
function drawPanels() {
  const longest = Math.max(...panels.map(endOf));
  const width = Math.min(Number(windowChoice.value), longest);
  const highestTrack = panels.flatMap(({ requests }) => requests).reduce((most, { track }) => Math.max(most, track), 0);
  place.disabled = width === longest;
  for (const panel of panels) draw(panel, width, highestTrack);
}

/** @type {() => void} */
function showScene() {
  for (const { chart } of panels) chart.destroy();
  for (const [index, scene] of document.querySelectorAll(".scene").entries()) {
    if (scene.toggleAttribute("hidden", index !== sceneChoice.selectedIndex)) continue;
    panels = [...scene.children].map((figure, run) => panelIn(figure, steps[index]?.[run] ?? []));
  }
  drawPanels();
}

sceneChoice.addEventListener("change", showScene);
windowChoice.addEventListener("change", drawPanels);
place.addEventListener("input", drawPanels);
showScene();
