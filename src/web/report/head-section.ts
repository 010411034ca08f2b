// The head's path over time. browser/head-chart.js draws the part of each run that the controls select.

import { SECTORS_PER_TRACK, SEEK_TICKS_PER_TRACK, SLOT_TICKS, TURN_TICKS } from "../../hal/disk-timing.ts";
import type { Contrast } from "./comparison.ts";
import { type HeadPath, PHASES, type Phase, type Step } from "./head-path.ts";
import { dataElement, grouped, type Html, html, quantity } from "./html.ts";

const MEANINGS: Readonly<Record<Phase, string>> = {
  seek: `the arm moves, ${SEEK_TICKS_PER_TRACK} ticks a track`,
  rotation: `the wait, ${grouped(TURN_TICKS)} a turn`,
  transfer: `the useful part, ${SLOT_TICKS} a sector`,
  idle: "no request",
};

/** The widths of window on offer, in turns of the disk. */
const WINDOW_TURNS = [2, 8, 32, 128];
const FIRST_WINDOW_TURNS = 8;

export interface NamedPath {
  readonly name: string;
  readonly path: HeadPath;
}

/** Runs that are shown side by side. */
interface Scene {
  readonly label: string;
  readonly runs: readonly NamedPath[];
}

export interface HeadData {
  readonly slotTicks: number;
  readonly sectorsPerTrack: number;
  /** By scene, then by run. */
  readonly steps: readonly (readonly (readonly Step[])[])[];
}

export function headSection(contrasts: readonly Contrast[], trace: NamedPath | undefined): Html {
  const scenes: Scene[] = contrasts.map(({ workload, off, on }) => ({
    label: `${workload.name}: ${workload.description}`,
    runs: [
      { name: "Optimisations off", path: off.path },
      { name: "Optimisations on", path: on.path },
    ],
  }));
  if (trace) scenes.unshift({ label: `your trace: ${trace.name}`, runs: [trace] });
  const data: HeadData = {
    slotTicks: SLOT_TICKS,
    sectorsPerTrack: SECTORS_PER_TRACK,
    steps: scenes.map(({ runs }) => runs.map(({ path }) => path.steps)),
  };
  return html`<section id="head">
<h2>The head's path</h2>
<p>Each request moves the arm to a track, waits for the sector to come round, and transfers it.
Only the transfer is work, so the more blue, the better. Charts side by side span the same number of ticks.</p>
<div class="card">
<form class="controls" autocomplete="off">
<label>Workload <select id="scene">${scenes.map(({ label }) => html`<option>${label}</option>`)}</select></label>
<label>Window <select id="window">${WINDOW_TURNS.map(windowOption)}<option value="Infinity">the whole run</option></select></label>
<label>Place in the run <input id="place" type="range" min="0" max="1" step="0.001" value="0"></label>
</form>
<ul class="phases">${PHASES.map((phase) => html`<li class="${phase}"><b>${phase}</b> ${MEANINGS[phase]}</li>`)}</ul>
${scenes.map(({ runs }) => html`<div class="scene side-by-side" hidden>${runs.map(runFigure)}</div>`)}
</div>
${dataElement("head-data", data)}
</section>`;
}

function windowOption(turns: number): Html {
  const selected = turns === FIRST_WINDOW_TURNS ? "selected" : "";
  return html`<option value="${turns * TURN_TICKS}" ${selected}>${turns} turns of the disk</option>`;
}

function runFigure({ name, path }: NamedPath): Html {
  const { ticks, end, requests } = path;
  const share = (phase: Phase): string => `${((100 * ticks[phase]) / end).toFixed(1)}%`;
  return html`<figure>
<h3><span class="name">${name}</span> <output></output></h3>
<div class="chart"><canvas role="img" aria-label="The track under the head, over time"></canvas></div>
<h4>The whole run: <strong>${quantity(end, "tick")}</strong>, ${quantity(requests, "request")}</h4>
<div class="shares">${PHASES.map((phase) => html`<span class="${phase}" style="width:${share(phase)}"></span>`)}</div>
<dl>${PHASES.map((phase) => html`<div class="${phase}"><dt>${phase} ${share(phase)}</dt><dd>${grouped(ticks[phase])}</dd></div>`)}</dl>
${caveatsOf(path).map((caveat) => html`<p class="caveat">${caveat}</p>`)}
</figure>`;
}

function caveatsOf({ isRealistic, isFlat, steps, requests }: HeadPath): string[] {
  const caveats = [];
  if (!isRealistic) {
    caveats.push(
      isFlat
        ? `Every request took ${SLOT_TICKS} ticks, as with --no-realism, so there is no seek or rotation.`
        : "Some latencies differ from the disk's timing rules, so the split into seek and rotation is an estimate.",
    );
  }
  if (steps.length < requests) {
    caveats.push(`The chart has the first ${grouped(steps.length)} requests. The totals count them all.`);
  }
  return caveats;
}
