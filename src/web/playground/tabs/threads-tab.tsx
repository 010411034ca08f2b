// A lane for each thread, and in words what it is doing while the present request is under way.

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Lane, Span } from "../../../lab/observe/thread-lanes.ts";
import { Name } from "../../drawing/roles.tsx";
import { grouped, legible } from "../../drawing/text.ts";
import type { SceneProps } from "../panels/props.ts";
import { positionNear, type Window, windowOf } from "./time-window.ts";

const MOST_LANES = 100;
/** A lane is drawn in this many columns, however many spans it has. */
const COLUMNS = 400;
const KINDS = {
  running: "runs",
  ready: "is ready",
  disk: "waits for the disk",
  lock: "waits for a lock",
  other: "waits for something else",
} as const;
type Kind = keyof typeof KINDS;

export function ThreadsTab({ playground, scene: { step } }: SceneProps): VNode {
  const { recording } = playground.bench;
  const { lanes, lanesEnd } = recording;
  const { min, max } = windowOf(recording, 0, false);
  const bars = useMemo(() => lanes.slice(0, MOST_LANES).map((lane) => barsOf(lane, { min, max })), [recording]);
  if (lanes.length === 0) {
    return (
      <p class="empty">
        The threads of each command appear here. Try <code>together "fill a 9000" "fill b 9000"</code>.
      </p>
    );
  }
  const tick = step ? step.tick + step.latency - 1 : min;
  function pick({ clientX }: MouseEvent, lane: Element): void {
    const { left, width } = lane.getBoundingClientRect();
    playground.show({ position: positionNear(recording, min + ((clientX - left) / width) * (max - min)) });
  }
  return (
    <>
      <div class="scrolls">
        <table>
          <thead>
            <tr>
              <th>Thread</th>
              <th>
                From tick {grouped(min)} to {grouped(max)}
              </th>
              <th>At tick {grouped(tick)}</th>
            </tr>
          </thead>
          <tbody>
            {lanes.slice(0, MOST_LANES).map((lane, index) => (
              <tr key={index}>
                <th>
                  <code>
                    <Name>{lane.name}</Name>
                  </code>
                </th>
                <td class="wide" onPointerDown={(event) => pick(event, event.currentTarget)}>
                  <div class="lane">
                    {bars[index]}
                    <span class="cursor" style={{ left: `${(100 * (tick - min)) / (max - min)}%` }} />
                  </div>
                </td>
                <td class="doing">
                  <Name>
                    {tick >= (lanesEnd ?? Number.POSITIVE_INFINITY) ? "was not recorded this far" : doing(lane, tick)}
                  </Name>
                </td>
              </tr>
            ))}
          </tbody>
        </table>
        {lanes.length > MOST_LANES && <p class="caveat">And {grouped(lanes.length - MOST_LANES)} more threads.</p>}
      </div>
      <ul class="key">
        {Object.entries(KINDS).map(([kind, meaning]) => (
          <li key={kind}>
            <span class={`bar ${kind}`} /> {meaning}
          </li>
        ))}
      </ul>
    </>
  );
}

/** Each column shows what the thread did at its middle. A run too short for that still gets a thin line. */
function barsOf({ spans }: Lane, { min, max }: Window): VNode[] {
  const columnOf = (tick: number): number => Math.round((COLUMNS * (Math.min(tick, max) - min)) / (max - min || 1));
  const bars: VNode[] = [];
  let lastBlip: number | undefined;
  for (const span of spans) {
    const [from, to] = [columnOf(span.start), columnOf(span.end)];
    if (from === to && (span.state !== "running" || from === lastBlip)) continue;
    if (from === to) lastBlip = from;
    const style = { left: `${(100 * from) / COLUMNS}%`, width: `${(100 * (to - from)) / COLUMNS}%` };
    bars.push(<span class={`bar ${kindOf(span)}`} style={style} title={legible(describe(span))} />);
  }
  return bars;
}

function kindOf({ state, waitsFor = "", holders }: Span): Kind {
  if (state !== "waiting") return state;
  if (holders.length > 0) return "lock";
  return /^the read of|^a cache buffer/.test(waitsFor) ? "disk" : "other";
}

function describe({ state, waitsFor, holders }: Span): string {
  if (state !== "waiting") return KINDS[state];
  return `waits for ${waitsFor}${holders.length > 0 ? `, held by "${holders.join('" and "')}"` : ""}`;
}

function doing({ spans }: Lane, tick: number): string {
  const span = spans.findLast(({ start }) => start <= tick);
  if (!span) return "has not started";
  return span.end > tick ? describe(span) : "has finished";
}
