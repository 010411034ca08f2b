import { serve } from "../../src/host/pool.ts";

export const TASK = {
  name: "echo",
  prepare: (parent) => async (job) => {
    if (job.throws) throw new RangeError("as asked");
    if (job.killsWorker && process.pid !== parent) process.exit(1);
    await Bun.sleep(job.sleep ?? 0);
    return { job, pid: process.pid };
  },
};

if (import.meta.main) await serve(async () => TASK);
