// A disk of thousands of tracks at a glance: a cell for each group of 32, filled as far as the group is. Choosing one
// shows its sectors.

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { SECTORS_PER_TRACK, STANDARD_TRACKS } from "../../hal/disk-timing.ts";
import type { Problem, SectorUse } from "../../offline/check/checker.ts";
import { isPicked, type Pick } from "./disk-legend.tsx";
import { classes, grouped } from "./text.ts";

export const SECTORS_PER_GROUP = STANDARD_TRACKS * SECTORS_PER_TRACK;
/** Every group has some of these, so they do not count as use. */
const OVERHEAD = new Set(["free", "log", "commit record", "free map"]);

export function groupOf(sector: number): number {
  return Math.floor(sector / SECTORS_PER_GROUP);
}

interface Props {
  readonly sectors: readonly SectorUse[];
  readonly problems: readonly Problem[];
  readonly pick: Pick;
  readonly shown: number;
  readonly onShow: (group: number) => void;
}

export function GroupPicker({ sectors, problems, pick, shown, onShow }: Props): VNode {
  const groups = useMemo(() => summaryOf(sectors), [sectors]);
  const faulty = useMemo(() => new Set(problems.map(({ sector }) => groupOf(sector))), [problems]);
  const cells = useMemo(
    () =>
      groups.map(({ used, uses }, group) => (
        <span
          key={group}
          class={classes(
            faulty.has(group) && "faulty",
            group === shown && "shown",
            uses.some((use) => isPicked(use, pick)) && "picked",
          )}
          style={{ "--used": `${used === 0 ? 0 : 25 + (75 * used) / SECTORS_PER_GROUP}%` }}
          title={`Group ${group}, from track ${grouped(group * STANDARD_TRACKS)}: ${grouped(used)} sectors in use`}
          onPointerDown={() => onShow(group)}
        />
      )),
    [groups, faulty, shown, pick.path, pick.role],
  );
  return (
    <div class="groups">
      <label>
        <small>Group</small>{" "}
        <input
          type="number"
          min={0}
          max={groups.length - 1}
          value={shown}
          onInput={({ currentTarget: field }) =>
            field.value !== "" && field.validity.valid && onShow(field.valueAsNumber)
          }
        />{" "}
        <small>of {grouped(groups.length)}, each of 32 tracks</small>
      </label>
      <div aria-hidden="true" style={{ "--columns": Math.min(groups.length, groups.length > 512 ? 128 : 64) }}>
        {cells}
      </div>
    </div>
  );
}

function summaryOf(sectors: readonly SectorUse[]): { used: number; uses: SectorUse[] }[] {
  const groups: { used: number; uses: SectorUse[] }[] = [];
  let isInUse = false;
  sectors.forEach((use, sector) => {
    if (sector % SECTORS_PER_GROUP === 0) groups.push({ used: 0, uses: [] });
    const group = groups[groups.length - 1];
    if (!group) return;
    if (use !== group.uses[group.uses.length - 1]) {
      group.uses.push(use);
      isInUse = !OVERHEAD.has(use.role);
    }
    if (isInUse) group.used++;
  });
  return groups;
}
