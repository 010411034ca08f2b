// On what the disk spent its time.

import type { VNode } from "preact";
import { SEEK_TICKS_PER_TRACK, SLOT_TICKS, TURN_TICKS } from "../../hal/disk-timing.ts";
import { grouped } from "./text.ts";
import { PHASES, type Phase } from "./timing.ts";

export const PHASE_MEANINGS: Readonly<Record<Phase, string>> = {
  seek: `the arm moves, ${SEEK_TICKS_PER_TRACK} ticks a track`,
  rotation: `the wait, ${grouped(TURN_TICKS)} a turn`,
  transfer: `the useful part, ${SLOT_TICKS} a sector`,
  idle: "no request",
};

export function PhaseShares({ ticks }: { readonly ticks: Readonly<Record<Phase, number>> }): VNode {
  const total = PHASES.reduce((sum, phase) => sum + ticks[phase], 0) || 1;
  const share = (phase: Phase): string => `${((100 * ticks[phase]) / total).toFixed(1)}%`;
  return (
    <>
      <div class="shares">
        {PHASES.map((phase) => (
          <span key={phase} class={phase} style={{ width: share(phase) }} />
        ))}
      </div>
      <dl class="phases">
        {PHASES.map((phase) => (
          <div key={phase} class={phase} title={PHASE_MEANINGS[phase]}>
            <dt>
              {phase} {share(phase)}
            </dt>
            <dd>{grouped(ticks[phase])}</dd>
          </div>
        ))}
      </dl>
    </>
  );
}
