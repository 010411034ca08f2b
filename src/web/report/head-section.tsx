// The head's path over time, for the part of each run that the controls select.

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { SLOT_TICKS, TURN_TICKS } from "../../hal/disk-timing.ts";
import { HeadChart, tracksOf } from "../drawing/head-chart.tsx";
import { PHASE_MEANINGS, PhaseShares } from "../drawing/phases.tsx";
import { Name } from "../drawing/roles.tsx";
import { legible, quantity } from "../drawing/text.ts";
import { PHASES, type TimedRequest } from "../drawing/timing.ts";
import { type PathData, requestsOf } from "./head-path.ts";
import type { Scene } from "./report-data.ts";

/** The widths of window on offer, in turns of the disk. */
const WINDOW_TURNS = [2, 8, 32, 128];
const FIRST_WINDOW_TURNS = 8;

export function HeadSection({ scenes }: { readonly scenes: readonly Scene[] }): VNode {
  const [scene, setScene] = useState(0);
  const [turns, setTurns] = useState(FIRST_WINDOW_TURNS);
  const [place, setPlace] = useState(0);
  const runs = useMemo(
    () => scenes[scene]?.runs.map((run) => ({ ...run, requests: requestsOf(run.path) })) ?? [],
    [scene],
  );
  const longest = Math.max(...runs.map(({ requests }) => endOf(requests)));
  const width = Math.min(turns * TURN_TICKS, longest);
  const tracks = useMemo(() => tracksOf(runs.flatMap(({ requests }) => requests)), [runs]);
  return (
    <section id="head">
      <h2>The head's path</h2>
      <p>
        Each request moves the arm to a track, waits for the sector to come round, and transfers it. Only the transfer
        is work, so the more of the thick blue line, the better. Charts side by side span the same number of ticks.
      </p>
      <div class="card">
        <div class="controls">
          <label>
            <small>Workload</small>
            <select id="scene" onChange={({ currentTarget }) => setScene(currentTarget.selectedIndex)}>
              {scenes.map(({ label }) => (
                <option key={label}>{legible(label)}</option>
              ))}
            </select>
          </label>
          <label>
            <small>Window</small>
            <select id="window" value={turns} onChange={({ currentTarget }) => setTurns(Number(currentTarget.value))}>
              {WINDOW_TURNS.map((each) => (
                <option key={each} value={each}>
                  {each} turns of the disk
                </option>
              ))}
              <option value="Infinity">the whole run</option>
            </select>
          </label>
          <label>
            <small>Place in the run</small>
            <input
              id="place"
              type="range"
              min={0}
              max={1}
              step={0.001}
              value={place}
              disabled={width === longest}
              onInput={({ currentTarget }) => setPlace(currentTarget.valueAsNumber)}
            />
          </label>
        </div>
        <ul class="phases">
          {PHASES.map((phase) => (
            <li key={phase} class={phase}>
              <b>{phase}</b> {PHASE_MEANINGS[phase]}
            </li>
          ))}
        </ul>
        <div class="scene side-by-side">
          {runs.map((run) => (
            <RunFigure key={run.name} {...run} width={width} place={place} tracks={tracks} />
          ))}
        </div>
      </div>
    </section>
  );
}

interface RunProps {
  readonly name: string;
  readonly path: PathData;
  readonly requests: readonly TimedRequest[];
  readonly width: number;
  /** From 0 at the start of the run to 1 at its end. */
  readonly place: number;
  readonly tracks: ReturnType<typeof tracksOf>;
}

function RunFigure({ name, path, requests, width, place, tracks }: RunProps): VNode {
  const first = requests[0]?.start ?? 0;
  const earliest = endOf(requests) > width ? first - (first % SLOT_TICKS) : 0;
  const min = earliest + Math.round(place * Math.max(0, endOf(requests) - width - earliest));
  const max = min + width;
  const moved = requests.filter(({ end }) => end > min && end <= max).length;
  return (
    <figure>
      <h3>
        <Name>{name}</Name> <output>{quantity(moved, "sector")} in this window</output>
      </h3>
      <HeadChart requests={requests} min={min} max={max} {...tracks} />
      <h4>
        The whole run: <strong>{quantity(path.end, "tick")}</strong>, {quantity(path.requests, "request")}
      </h4>
      <PhaseShares ticks={path.ticks} />
      {path.caveats.map((caveat) => (
        <p key={caveat} class="caveat">
          {caveat}
        </p>
      ))}
    </figure>
  );
}

function endOf(requests: readonly TimedRequest[]): number {
  return requests.at(-1)?.end ?? 0;
}
