import { expect, test } from "bun:test";
import { inOrder } from "../../src/host/pool.ts";
import { TASK } from "./pool-worker.ts";

const command = [process.execPath, `${import.meta.dir}/pool-worker.ts`];
const resultsOf = (jobs, workers) => Array.fromAsync(inOrder(TASK, process.pid, jobs, { command, workers }));
const isAlive = (pid) => {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
};

test("other processes do the jobs, and the results come in order however long each takes", async () => {
  const jobs = [{ sleep: 200 }, ...Array.from({ length: 30 }, (_, id) => ({ id }))];
  const results = await resultsOf(jobs, 3);
  expect(results.map(({ job }) => job)).toEqual(jobs);
  expect(new Set(results.map(({ pid }) => pid)).difference(new Set([process.pid])).size).toBe(3);
});

test("one job, or one core, needs no other process", async () => {
  const results = [...(await resultsOf([{}], 4)), ...(await resultsOf([{}, {}], 1))];
  expect(results.map(({ pid }) => pid)).toEqual([process.pid, process.pid, process.pid]);
});

test("a job's error is thrown as it is, after the results before it", async () => {
  const seen = [];
  const run = async () => {
    const jobs = [{ id: 1 }, { id: 2 }, { throws: true }, { id: 4 }];
    for await (const { job } of inOrder(TASK, process.pid, jobs, { command, workers: 2 })) seen.push(job.id);
  };
  await expect(run()).rejects.toBeInstanceOf(RangeError);
  expect(seen).toEqual([1, 2]);
});

test("no result is lost if workers die", async () => {
  const jobs = Array.from({ length: 12 }, (_, id) => ({ id, killsWorker: id === 2 || id === 7 }));
  expect((await resultsOf(jobs, 2)).map(({ job }) => job)).toEqual(jobs);
});

test("leaving the loop ends the workers, though the jobs are endless", async () => {
  function* endless() {
    for (;;) yield {};
  }
  const pids = new Set();
  for await (const { pid } of inOrder(TASK, process.pid, endless(), { command, workers: 2 })) {
    if (pids.add(pid).size === 2) break;
  }
  expect([...pids].filter(isAlive)).toEqual([]);
});
