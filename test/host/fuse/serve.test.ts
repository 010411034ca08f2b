import { expect, test } from "bun:test";
import { serve } from "../../../src/host/fuse/serve.ts";

/** Serves on a clock that moves 100 ms at each step. A "c" is a change, an "r" a read, and a "." a wait. */
async function timesOfSyncs(steps) {
  const times = [];
  let step = 0;
  const server = {
    changes: 0,
    answer: (request) => (server.changes += request[0]),
    sync: () => times.push(step * 100),
  };
  const receive = () => ({ c: [1], r: [0], ".": "nothing" })[steps[step++]] ?? "unmounted";
  await serve({ receive }, server, new AbortController().signal, () => step * 100);
  return times;
}

test("changes are synced once they pause, even if reads go on", async () => {
  expect(await timesOfSyncs("cc..c..........")).toEqual([900]);
  expect(await timesOfSyncs("crrrrrrrrr")).toEqual([500]);
  expect(await timesOfSyncs("rr........")).toEqual([]);
});

test("changes that never pause are synced every five seconds", async () => {
  expect(await timesOfSyncs("c".repeat(110))).toEqual([5100, 10200]);
});

test("a signal is noticed while requests keep coming", async () => {
  const controller = new AbortController();
  setImmediate(() => controller.abort());
  let answered = 0;
  const server = { changes: 0, answer: () => answered++ };
  await serve({ receive: () => (answered < 1000 ? [0] : "unmounted") }, server, controller.signal, () => answered * 10);
  expect(answered).toBeLessThan(50);
});
