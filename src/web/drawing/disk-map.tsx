// The disk as a grid: a row for each track and a cell for each sector. The arrow keys do what the pointer does.

import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { SECTORS_PER_TRACK, STANDARD_TRACKS, trackOf } from "../../hal/disk-timing.ts";
import type { Problem, SectorUse } from "../../offline/check/checker.ts";
import { DiskLegend, isPicked, type Pick } from "./disk-legend.tsx";
import { GroupPicker, groupOf, SECTORS_PER_GROUP } from "./group-picker.tsx";
import { Name, ROLES, Swatch } from "./roles.tsx";
import { classes } from "./text.ts";

/** A large disk is drawn as several standard ones, a sheet for each group. Of more than this, only one is drawn. */
const MOST_SHEETS = 13;
const TOOLTIP_GAP = 14;
const ARROWS: Readonly<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  ArrowUp: -SECTORS_PER_TRACK,
  ArrowDown: SECTORS_PER_TRACK,
};

export interface MappedSector extends SectorUse {
  /** It has been written, but nothing that is committed leads to it. */
  readonly isUncommitted?: boolean;
}

interface Props {
  readonly sectors: readonly MappedSector[];
  readonly problems: readonly Problem[];
  /** The sector under the head. */
  readonly head?: number | undefined;
  /** On a disk that is drawn a group at a time, the sector whose group to show. */
  readonly focus?: number | undefined;
  readonly selected?: number | undefined;
  readonly onSelect?: (sector: number) => void;
}

export function DiskMap({ sectors, problems, head, focus, selected, onSelect }: Props): VNode {
  const [pointed, point] = useState<number>();
  const [listed, pickListed] = useState<Pick>();
  const { path = sectors[pointed ?? -1]?.path, role } = listed ?? {};
  const groups = groupOf(sectors.length - 1) + 1;
  const isPaged = groups > MOST_SHEETS;
  const [wanted, showGroup] = useState(0);
  const first = isPaged && wanted < groups ? wanted : 0;
  useLayoutEffect(() => void (focus !== undefined && showGroup(groupOf(focus))), [focus]);
  useLayoutEffect(() => void (selected !== undefined && showGroup(groupOf(selected))), [selected]);
  const sheets = useMemo(
    () =>
      Array.from({ length: isPaged ? 1 : groups }, (_, index) =>
        sheetOf(first + index, sectors, problems, { path, role }),
      ),
    [first, sectors, problems, path, role],
  );

  const map = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => void (map.current && head !== undefined && reveal(map.current, head)), [head]);

  function moveTo(sector: number): void {
    showGroup(groupOf(sector));
    cellOf(sector)?.scrollIntoView({ block: "nearest" });
    point(sector);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const [from, step] = [pointed ?? selected ?? first * SECTORS_PER_GROUP, ARROWS[event.key]];
    if (step !== undefined) moveTo(sectors[from + step] ? from + step : from);
    else if (event.key === "Enter" || event.key === " ") onSelect?.(from);
    else if (event.key === "Escape") point(undefined);
    else return;
    event.preventDefault();
  }

  return (
    <div class={classes("disk", isPaged && "paged")}>
      {isPaged && (
        <GroupPicker sectors={sectors} problems={problems} pick={{ path, role }} shown={first} onShow={showGroup} />
      )}
      <div
        id="map"
        ref={map}
        class={classes(sheets.length > 1 && "large", (path ?? role) !== undefined && "veiled")}
        role="application"
        aria-label="Tracks and sectors. The arrow keys move from one to the next."
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it is a widget with keys of its own.
        tabIndex={0}
        onKeyDown={onKeyDown}
        onPointerOver={(event) => (event.pointerType === "touch" && onSelect ? undefined : point(sectorAt(event)))}
        onPointerLeave={(event) => event.pointerType === "touch" || point(undefined)}
        onBlur={() => point(undefined)}
        onClick={(event) => {
          const sector = sectorAt(event);
          if (sector !== undefined) onSelect?.(sector);
        }}
      >
        {sheets.map((cells, sheet) => (
          <div class="tracks" key={sheet}>
            {cells}
            <Marker kind="arm" sector={head} group={first + sheet} />
            <Marker kind="head" sector={head} group={first + sheet} />
            <Marker kind="selected" sector={selected} group={first + sheet} />
            <Marker kind="pointed" sector={pointed} group={first + sheet} />
          </div>
        ))}
      </div>
      <DiskLegend sectors={sectors} onPick={pickListed} onFind={(sector) => showGroup(groupOf(sector))} />
      <div aria-live="polite">
        {pointed !== undefined && <Details sector={pointed} use={sectors[pointed]} problems={problems} />}
      </div>
    </div>
  );
}

function cellOf(sector: number): Element | null {
  return document.querySelector(`#map [data-sector="${sector}"]`);
}

/** Scrolls a large map, and not the page. */
function reveal(map: HTMLElement, sector: number): void {
  const top = (cellOf(sector)?.getBoundingClientRect().top ?? 0) - map.getBoundingClientRect().top;
  if (top < 0 || top > map.clientHeight - TOOLTIP_GAP) map.scrollBy(0, top - map.clientHeight / 2);
}

function sectorAt({ target }: Event): number | undefined {
  const sector = target instanceof HTMLElement ? target.dataset.sector : undefined;
  return sector === undefined ? undefined : Number(sector);
}

function sheetOf(group: number, sectors: readonly MappedSector[], problems: readonly Problem[], pick: Pick): VNode[] {
  const faulty = new Set(problems.map(({ sector }) => sector));
  const start = group * SECTORS_PER_GROUP;
  return sectors.slice(start, start + SECTORS_PER_GROUP).flatMap((use, index) => {
    const sector = start + index;
    const looks = classes(
      isPicked(use, pick) && "picked",
      use.role === "data" && use.path !== sectors[sector - 1]?.path && "first",
      use.isUncommitted && "uncommitted",
      faulty.has(sector) && "faulty",
    );
    const label = sector % SECTORS_PER_TRACK === 0 ? [<b key={`track ${index}`}>{trackOf(sector)}</b>] : [];
    return [...label, <Swatch key={index} use={use} class={looks} sector={sector} />];
  });
}

interface MarkerProps {
  readonly kind: string;
  readonly sector: number | undefined;
  readonly group: number;
}

/** Lies over a cell, so that moving it redraws none. */
function Marker({ kind, sector, group }: MarkerProps): VNode | null {
  if (sector === undefined || groupOf(sector) !== group) return null;
  const style = { "--row": (trackOf(sector) % STANDARD_TRACKS) + 1, "--column": (sector % SECTORS_PER_TRACK) + 2 };
  return <span class={`marker ${kind}`} style={style} />;
}

interface DetailsProps {
  readonly sector: number;
  readonly use: MappedSector | undefined;
  readonly problems: readonly Problem[];
}

function Details({ sector, use = { role: "free" }, problems }: DetailsProps): VNode {
  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const cell = cellOf(sector);
    if (cell && element.current) placeBeside(element.current, cell);
  });
  const messages = problems.filter((problem) => problem.sector === sector).map(({ message }) => message);
  return (
    <div id="sector-details" role="tooltip" ref={element}>
      <small>
        Sector {sector}: track {trackOf(sector)}, position {sector % SECTORS_PER_TRACK}
      </small>
      {use.path !== undefined && (
        <strong>
          <Name>{use.path}</Name>
        </strong>
      )}
      <span>
        {use.role}:{" "}
        {use.isUncommitted ? "Written, but nothing that is committed leads to it." : ROLES[use.role].meaning}
      </span>
      {messages.length > 0 && (
        <em>
          <Name>{`Problem: ${messages.join("; ")}`}</Name>
        </em>
      )}
    </div>
  );
}

function placeBeside(tooltip: HTMLElement, cell: Element): void {
  const { left, top, bottom } = cell.getBoundingClientRect();
  const { offsetWidth, offsetHeight } = tooltip;
  const fitsBelow = bottom + TOOLTIP_GAP + offsetHeight < innerHeight;
  tooltip.style.left = `${Math.min(left, document.documentElement.clientWidth - offsetWidth - TOOLTIP_GAP)}px`;
  tooltip.style.top = `${fitsBelow ? bottom + TOOLTIP_GAP : Math.max(0, top - TOOLTIP_GAP - offsetHeight)}px`;
}
