// The head's path, and beside it the requests near the present one.

import type { VNode } from "preact";
import { useCallback, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { SLOT_TICKS, trackOf } from "../../../hal/disk-timing.ts";
import type { Recording, Step } from "../../../lab/observe/recording.ts";
import type { Purpose } from "../../../storage/synch-disk.ts";
import { HeadChart, tracksOf } from "../../drawing/head-chart.tsx";
import { PhaseShares } from "../../drawing/phases.tsx";
import { grouped } from "../../drawing/text.ts";
import { type Phase, type TimedRequest, timed } from "../../drawing/timing.ts";
import { ContentLabel } from "../panels/content-label.tsx";
import type { PanelProps } from "../panels/props.ts";
import { positionNear, windowOf, ZOOMED_TICKS } from "./time-window.ts";

/** On each side of the present request. */
const ROWS_AROUND = 40;
const PURPOSES: Readonly<Record<Purpose, string>> = {
  read: "needed now",
  "read ahead": "read ahead",
  stream: "write behind",
  "make room": "make room",
  detour: "detour",
  flush: "flush",
  commit: "commit",
  install: "checkpoint",
};

export function RequestsTab({ playground }: PanelProps): VNode {
  const { recording, position, lastLine } = playground.bench;
  const { steps, reads, writes } = recording;
  const [isZoomed, setZoomed] = useState(false);
  const requests = useMemo(() => steps.map((step) => timed(step, trackOf(step.previous))), [recording]);
  const onPick = useCallback(
    (tick: number) => playground.show({ position: positionNear(recording, tick) }),
    [recording],
  );
  const totals = useMemo(() => totalsOf(recording, requests), [recording]);
  const tracks = useMemo(() => tracksOf(requests), [requests]);
  if (steps.length === 0) {
    return (
      <p class="empty">
        {lastLine === undefined ? "The disk requests of each command appear here." : "That needed no disk request."}
      </p>
    );
  }
  return (
    <>
      <figure>
        <HeadChart
          requests={requests}
          {...windowOf(recording, position, isZoomed)}
          {...tracks}
          current={requests[position - 1]}
          onPick={onPick}
        />
        {recording.end.tick - recording.start.tick > 2 * ZOOMED_TICKS && (
          <label class="zoom">
            <input type="checkbox" checked={isZoomed} onChange={() => setZoomed(!isZoomed)} /> zoom
          </label>
        )}
        <PhaseShares ticks={totals} />
        {steps.length < reads + writes && (
          <p class="caveat">Only the first {grouped(steps.length)} requests are kept.</p>
        )}
      </figure>
      <RequestTable playground={playground} requests={requests} />
    </>
  );
}

function RequestTable({ playground, requests }: PanelProps & { readonly requests: readonly TimedRequest[] }): VNode {
  const { recording, position } = playground.bench;
  const first = Math.max(0, position - ROWS_AROUND);
  const scroller = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const row = scroller.current?.querySelector<HTMLElement>("[aria-current=true]");
    scroller.current?.scrollTo({ top: (row?.offsetTop ?? 0) - scroller.current.clientHeight / 2 });
  }, [recording, position]);
  const row = (step: Step, number: number): VNode => (
    <tr
      key={number}
      aria-current={number === position}
      class={number > position ? "later" : ""}
      onClick={() => playground.show({ position: number })}
    >
      <td class="number">{number}</td>
      <td>
        <span class={step.op}>{step.op}</span> {step.sector}
      </td>
      <td class="wide">
        <ContentLabel content={step} />
      </td>
      <td>{PURPOSES[step.purpose]}</td>
      <td class="number">{grouped(requests[number - 1]?.seek ?? 0)}</td>
      <td class="number">{grouped(requests[number - 1]?.rotation ?? 0)}</td>
    </tr>
  );
  return (
    <div class="scrolls" ref={scroller}>
      <table>
        <thead>
          <tr>
            <th class="number">#</th>
            <th>Sector</th>
            <th class="wide">What</th>
            <th>Why</th>
            <th class="number">Seek</th>
            <th class="number">Rotation</th>
          </tr>
        </thead>
        <tbody>
          {recording.steps.slice(first, position + ROWS_AROUND).map((step, index) => row(step, first + index + 1))}
        </tbody>
      </table>
    </div>
  );
}

function totalsOf(recording: Recording, requests: readonly TimedRequest[]): Record<Phase, number> {
  const sum = (phase: "seek" | "rotation"): number => requests.reduce((total, request) => total + request[phase], 0);
  const [seek, rotation, transfer] = [sum("seek"), sum("rotation"), requests.length * SLOT_TICKS];
  const { max } = windowOf(recording, 0, false);
  return { seek, rotation, transfer, idle: max - recording.diskFreeAt - seek - rotation - transfer };
}
