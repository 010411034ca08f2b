// The runtime lets garbage pile up to twice the size of what is alive before it collects any, and a large image is
// alive. A long copy would then need three times the image's size, so the garbage is collected as the disk works.

/** A request leaves a few kilobytes, nearly all of which dies young. */
const REQUESTS_A_COLLECTION = 8192;
const COLLECTIONS_A_FULL_ONE = 4;

/** Returns what to call at each disk request. */
export function garbagePacer(): () => void {
  let requests = 0;
  return () => {
    if (++requests % REQUESTS_A_COLLECTION !== 0) return;
    // Loaded late: most runs never get here.
    const { edenGC, fullGC }: typeof import("bun:jsc") = require("bun:jsc");
    if (requests % (REQUESTS_A_COLLECTION * COLLECTIONS_A_FULL_ONE) === 0) fullGC();
    else edenGC();
  };
}
