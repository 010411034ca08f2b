// The runtime lets garbage pile up to twice the size of what is alive before it collects any, and a large image is
// alive. A long job would then need three times the image's size, so its garbage is collected as it goes.

/** Long enough for some 20 MB of garbage on a fast host. Nearly all of it dies young. */
const COLLECTION_INTERVAL_MS = 20;
const COLLECTIONS_A_FULL_ONE = 16;
/** One step can make a megabyte of garbage, as when a write gathers hundreds of runs from one sector of the free map. */
const STEPS_A_LOOK = 4;
/** The clock is far cheaper to read than the processor time. */
const MS_BETWEEN_LOOKS = 5;

/** Returns what to call at each small step of the job. */
export function garbagePacer(): () => void {
  let [steps, collections, nextLook] = [0, 0, 0];
  let last: number | undefined;
  return () => {
    if (++steps % STEPS_A_LOOK !== 0 || performance.now() < nextLook) return;
    nextLook = performance.now() + MS_BETWEEN_LOOKS;
    last ??= cpuMilliseconds();
    if (cpuMilliseconds() - last < COLLECTION_INTERVAL_MS) return;
    // Loaded late: most runs never get here.
    const { edenGC, fullGC }: typeof import("bun:jsc") = require("bun:jsc");
    if (++collections % COLLECTIONS_A_FULL_ONE === 0) fullGC();
    else edenGC();
    last = cpuMilliseconds();
  };
}

/** Garbage grows with the work that is done, and on a busy host the clock says little about that. */
function cpuMilliseconds(): number {
  return process.cpuUsage().user / 1000;
}
