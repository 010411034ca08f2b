// Where the head went, and on what the disk spent its time.

import type { TraceEntry } from "../../hal/disk.ts";
import { RealisticTiming, SLOT_TICKS, trackOf } from "../../hal/disk-timing.ts";
import { grouped } from "../drawing/text.ts";
import { type Phase, type TimedRequest, timed } from "../drawing/timing.ts";

/** A page keeps this many requests of one run. The totals count them all. */
export const MOST_STEPS = 200_000;

/** One request: the ticks of each phase in the order they pass, then what was moved. Short, as a page holds many. */
type Step = readonly [idle: number, seek: number, rotation: number, sector: number, isWrite: 0 | 1];

export interface PathData extends Pick<HeadPath, "steps" | "ticks" | "requests" | "end"> {
  readonly caveats: readonly string[];
}

export class HeadPath {
  readonly steps: Step[] = [];
  readonly ticks: Record<Phase, number> = { seek: 0, rotation: 0, transfer: 0, idle: 0 };
  requests = 0;
  /** When the last request finished. */
  end = 0;
  /** Every request took one slot, as with --no-realism. */
  private isFlat = true;
  /** Every request took what the timing rules say. */
  private isRealistic = true;
  private readonly timing = new RealisticTiming();
  private track = 0;

  /** Requests come in order, and do not overlap. */
  add(entry: TraceEntry): void {
    const { tick, op, sector, latency } = entry;
    const idle = tick - this.end;
    const { seek, rotation } = timed(entry, this.track);
    if (++this.requests <= MOST_STEPS) this.steps.push([idle, seek, rotation, sector, op === "write" ? 1 : 0]);
    this.ticks.idle += idle;
    this.ticks.seek += seek;
    this.ticks.rotation += rotation;
    this.ticks.transfer += SLOT_TICKS;

    this.isFlat &&= latency === SLOT_TICKS;
    this.isRealistic &&= latency === this.timing.latency(op, sector, tick);
    this.timing.moveTo(sector, tick);
    this.track = trackOf(sector);
    this.end = tick + latency;
  }

  /** The machine ran on after the last request. */
  idleUntil(tick: number): void {
    this.ticks.idle += tick - this.end;
    this.end = tick;
  }

  data(): PathData {
    const { steps, ticks, requests, end } = this;
    const caveats = [];
    if (!this.isRealistic) {
      caveats.push(
        this.isFlat
          ? `Every request took ${SLOT_TICKS} ticks, as with --no-realism, so there is no seek or rotation.`
          : "Some latencies differ from the disk's timing rules, so the split into seek and rotation is an estimate.",
      );
    }
    if (steps.length < requests) {
      caveats.push(`The chart has the first ${grouped(steps.length)} requests. The totals count them all.`);
    }
    return { steps, ticks, requests, end, caveats };
  }
}

export function requestsOf({ steps }: PathData): TimedRequest[] {
  let [end, from] = [0, 0];
  return steps.map(([idle, seek, rotation, sector, isWrite]) => {
    const latency = seek + rotation + SLOT_TICKS;
    const request = timed({ tick: end + idle, op: isWrite ? "write" : "read", sector, latency }, from);
    [end, from] = [request.end, trackOf(sector)];
    return request;
  });
}
