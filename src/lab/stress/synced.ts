// The crash tester tries every write of a few schedules. A sync that returns too soon may need one schedule in hundreds,
// so the stress tester also looks at the disk as it was when a sync returned.

import { DiskImage } from "../../hal/image.ts";
import type { DiskWrite } from "../crash/recording-image.ts";
import { Survivors } from "../crash/survivors.ts";
import type { History } from "../model/history.ts";
import type { Orders } from "../model/linearize.ts";
import type { Start } from "../model/scenario.ts";
import type { Subject } from "../model/subject.ts";

const MOST_SYNCS_CHECKED = 3;

/** Uses `start.spare`. Without a log a disk promises nothing, and without a checker it cannot be read this quickly. */
export function problemAtSyncs(
  start: Start,
  { history, writes, orders }: { history: History; writes: readonly DiskWrite[]; orders: Orders },
  { modelOf }: Subject,
): string | undefined {
  if (!modelOf || !start.model.hasLog) return undefined;
  // The fewer writes a sync has waited for, the likelier it is to have missed some.
  const syncs = history
    .filter(({ call, result }) => call.op === "sync" && result === "ok")
    .toSorted((a, b) => a.returned.writes - a.started.writes - (b.returned.writes - b.started.writes));
  const moments = [...new Set(syncs.map(({ returned }) => returned.writes))].slice(0, MOST_SYNCS_CHECKED);
  if (moments.length === 0) return undefined;

  const survivors = new Survivors(orders, history);
  start.spare.set(start.image.bytes);
  const image = new DiskImage(start.spare);
  let done = 0;
  for (const moment of moments.sort((a, b) => a - b)) {
    for (const { sector, contents } of writes.slice(done, moment)) image.writeSector(sector, contents);
    done = moment;
    const found = modelOf(image);
    const when = `after ${moment} writes, when a sync has returned`;
    if (typeof found === "string") return `${when}, ${found}`;
    if (survivors.judge(found.tree(), moment) === "not allowed") return `${when}, the disk lacks what the sync covers`;
  }
  return undefined;
}
