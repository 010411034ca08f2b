import { expect, test } from "bun:test";
import { serve } from "../../../src/host/fuse/serve.ts";

/** Serves on a clock that moves 100 ms at each step. A "c" is a change, an "r" a read, and a "." a wait. */
async function timesOfSyncs(steps) {
  const times = [];
  let step = 0;
  const server = {
    changes: 0,
    answer(request) {
      server.changes += request[0];
    },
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
  const server = { changes: 0, answer: () => void answered++, beginEnding: () => [] };
  await serve({ receive: () => (answered < 1000 ? [0] : "unmounted") }, server, controller.signal, () => answered * 10);
  expect(answered).toBeLessThan(50);
});

/** Request 1 is first answered with `wait`. Returns the requests in the order of their answers. */
async function orderOfAnswers(wait, steps, channel = {}) {
  const order = [];
  const answer = ([request], _, mayWait) => (request === 1 && mayWait ? wait : void order.push(request));
  const receive = () => steps.shift()?.() ?? "unmounted";
  await serve({ receive, ...channel }, { changes: 0, answer }, new AbortController().signal);
  return order;
}
const arrives = (request) => () => Uint8Array.of(request);
const nothing = () => "nothing";

test("a request that waits for the backlog follows it, and does not wait for ever", async () => {
  expect(await orderOfAnswers("backlog", [arrives(1), arrives(2), arrives(3), nothing, arrives(4)])).toEqual([
    2, 3, 1, 4,
  ]);
  expect((await orderOfAnswers("backlog", [arrives(1), ...Array(50).fill(arrives(2))])).indexOf(1)).toBe(32);
});

test("a request that waits for a write-back follows its writes", async () => {
  const { promise, resolve } = Promise.withResolvers();
  const steps = [arrives(1), nothing, arrives(2), () => resolve() ?? "nothing", nothing, arrives(3)];
  expect(await orderOfAnswers({ writeBackOf: 9 }, steps, { writeBack: () => promise })).toEqual([2, 1, 3]);
});

test("if the machine stops during the last write-back, its requests are still answered", async () => {
  const { promise, resolve } = Promise.withResolvers();
  const errnos = [];
  const channel = {
    receive: () => new Uint8Array(40),
    send: (reply) => errnos.push(Buffer.from(reply).readInt32LE(4)) === 3 && resolve(),
    writeBack: () => promise,
  };
  const answer = () => {
    throw new Error("power failure");
  };
  const served = serve(channel, { changes: 0, answer, beginEnding: () => [9] }, AbortSignal.abort());
  await expect(served).rejects.toThrow("power failure");
  expect(errnos).toEqual([-5, -5, -5]);
});
