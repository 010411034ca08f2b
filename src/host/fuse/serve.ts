// The loop of a mount: answers requests in turn, and syncs the disk when changes pause.

import { setImmediate } from "node:timers/promises";
import type { Channel } from "./channel.ts";
import { Request } from "./protocol.ts";
import type { Server, Wait } from "./server.ts";

/** A change is synced once no other has come for this long, or at the latest after the second span. */
const QUIET_MS = 400;
const LATEST_MS = 5000;
/** How long a signal may have to wait: its handler runs only when the event loop does. */
const TURN_MS = 100;
/** Linux lets at most 8 requests overtake a forget, and has at most 12 closes under way. */
const BACKLOG_REQUESTS = 32;

type Line = Pick<Channel, "receive" | "send" | "writeBack">;
type Answerer = Pick<Server, "answer" | "beginEnding" | "changes" | "hasHalted" | "sync">;

/**
 * Returns when the directory is unmounted, or when `stop` is aborted and every mapping has been written back. Changes
 * may then be left to sync.
 */
export async function serve(
  channel: Line,
  server: Answerer,
  stop: AbortSignal,
  clock: () => number = () => performance.now(),
): Promise<void> {
  const desk = new Desk(channel, server);
  let { changes } = server;
  let unsynced: { readonly first: number; readonly last: number } | undefined;
  let lastTurn = clock();
  try {
    while (!desk.isFinished(stop.aborted)) {
      const request = channel.receive(desk.patience);
      if (request === "unmounted") return;
      desk.take(request);
      if (server.hasHalted) return;
      const now = clock();
      if (server.changes !== changes) unsynced = { first: unsynced?.first ?? now, last: now };
      changes = server.changes;
      if (unsynced && (now - unsynced.last >= QUIET_MS || now - unsynced.first >= LATEST_MS)) {
        unsynced = undefined;
        server.sync();
      }
      if (request === "nothing" || now - lastTurn >= TURN_MS) {
        await setImmediate();
        lastTurn = now;
      }
    }
  } finally {
    await desk.refuseTheRest();
  }
}

interface Postponed {
  readonly request: Uint8Array;
  /** How many more requests may go before it. */
  turns: number;
}

/** Hands requests to the server, and holds those that it wants to see again later. */
class Desk {
  private readonly postponed = new Set<Postponed>();
  private writeBacks = 0;
  private isEnding = false;
  private readonly send = (message: Uint8Array): void => this.channel.send(message);

  constructor(
    private readonly channel: Line,
    private readonly server: Answerer,
  ) {}

  /** How long to wait for the next request, in milliseconds. */
  get patience(): number {
    if (this.writeBacks > 0) return 1;
    return this.postponed.size > 0 ? 0 : TURN_MS;
  }

  isFinished(mustStop: boolean): boolean {
    if (mustStop && !this.isEnding) {
      this.isEnding = true;
      for (const nodeId of this.server.beginEnding()) this.writeBack(nodeId);
    }
    return this.isEnding && this.writeBacks === 0 && this.postponed.size === 0;
  }

  take(request: Uint8Array | "nothing"): void {
    if (request !== "nothing") {
      const wait = this.server.answer(request, this.send, true);
      if (wait) this.postpone(request.slice(), wait);
    }
    for (const waiting of this.postponed) {
      const isDue = Number.isFinite(waiting.turns) && (request === "nothing" || waiting.turns-- === 0);
      if (!isDue || this.server.hasHalted) continue;
      this.postponed.delete(waiting);
      this.server.answer(waiting.request, this.send);
    }
  }

  /** A write-back keeps the channel open, and waits for replies. Left without them, this process could never exit. */
  async refuseTheRest(): Promise<void> {
    while (this.writeBacks > 0) {
      const request = this.channel.receive(1);
      if (typeof request !== "string") this.send(new Request(request).refuse("EIO"));
      await setImmediate();
    }
  }

  private postpone(request: Uint8Array, wait: Wait): void {
    const waiting = { request, turns: wait === "backlog" ? BACKLOG_REQUESTS : Number.POSITIVE_INFINITY };
    this.postponed.add(waiting);
    if (wait !== "backlog") this.writeBack(wait.writeBackOf, waiting);
  }

  private writeBack(nodeId: number, waiting?: Postponed): void {
    this.writeBacks++;
    void this.channel.writeBack(nodeId).then(() => {
      this.writeBacks--;
      if (waiting) waiting.turns = 0;
    });
  }
}
