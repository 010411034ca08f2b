// Who ran and who waited for what, as a row of spans for each thread.

import type { ThreadState } from "../../threads/scheduler.ts";
import type { Thread } from "../../threads/thread.ts";

/** Of one recording. What comes later is left out. */
const MOST_SPANS = 100_000;

export interface Span {
  readonly start: number;
  /** Infinite while it lasts. */
  end: number;
  readonly state: Exclude<ThreadState, "finished">;
  readonly waitsFor: string | undefined;
  /** The threads that held it when the wait began. */
  readonly holders: readonly string[];
}

export interface Lane {
  readonly name: string;
  readonly spans: Span[];
}

export class ThreadLanes {
  readonly lanes: Lane[] = [];
  /** The tick from which changes were left out, if any were. */
  fullAt: number | undefined;
  private readonly live = new Map<Thread, Lane>();
  /** A thread takes over the lane of a finished one of its name, as each call of a command has its own "main". */
  private readonly vacant = new Map<string, Lane>();
  private spans = 0;

  /** `describe` puts the name of a resource into other words. */
  constructor(private readonly describe: (resource: string) => string) {}

  change(thread: Thread, state: ThreadState, tick: number): void {
    if (++this.spans > MOST_SPANS) this.fullAt ??= tick;
    const lane = this.fullAt === undefined ? this.laneOf(thread) : this.live.get(thread);
    if (!lane) return;
    const last = lane.spans.at(-1);
    if (last && last.end > tick) last.end = tick;
    if (state === "finished" || this.fullAt !== undefined) {
      this.live.delete(thread);
      this.vacant.set(thread.name, lane);
      return;
    }
    const resource = state === "waiting" ? thread.waitingFor : undefined;
    const holders = resource?.holders().map(({ name }) => name) ?? [];
    const waitsFor = resource && this.describe(resource.name);
    lane.spans.push({ start: tick, end: Number.POSITIVE_INFINITY, state, waitsFor, holders });
  }

  private laneOf(thread: Thread): Lane {
    let lane = this.live.get(thread);
    if (lane) return lane;
    lane = this.vacant.get(thread.name) ?? { name: thread.name, spans: [] };
    if (!this.vacant.delete(thread.name)) this.lanes.push(lane);
    this.live.set(thread, lane);
    return lane;
  }
}
