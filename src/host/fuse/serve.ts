// The loop of a mount: answers requests in turn, and syncs the disk when changes pause.

import { setImmediate } from "node:timers/promises";
import type { Channel } from "./channel.ts";
import type { Server } from "./server.ts";

/** A change is synced once no other has come for this long, or at the latest after the second span. */
const QUIET_MS = 400;
const LATEST_MS = 5000;
/** How long a signal may have to wait: its handler runs only when the event loop does. */
const TURN_MS = 100;

/** Returns when the directory is unmounted or `stop` is aborted. Changes may then be left to sync. */
export async function serve(
  channel: Pick<Channel, "receive" | "send">,
  server: Pick<Server, "answer" | "changes" | "sync">,
  stop: AbortSignal,
  clock: () => number = () => performance.now(),
): Promise<void> {
  let { changes } = server;
  let unsynced: { readonly first: number; readonly last: number } | undefined;
  let lastTurn = clock();
  while (!stop.aborted) {
    const request = channel.receive(TURN_MS);
    if (request === "unmounted") return;
    if (request !== "nothing") server.answer(request, (reply) => channel.send(reply));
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
}
