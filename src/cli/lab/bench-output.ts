// The results of bench as a table and as CSV. A name may be a user's file, and stays text in both.

import { csvCell } from "../../host/csv.ts";
import { type Measurement, WORKLOADS } from "../../lab/bench/bench.ts";
import { columns, printable } from "../../shell/io/output.ts";
import { describeDisk, type ScratchDisk } from "./bench-disks.ts";

const BAR_WIDTH = 24;

/** What tells the disk of one run from that of another. */
interface DiskFields extends ScratchDisk {
  /** The start of the SHA-256 of the image that --disk gave, if the run began on it. */
  readonly image: string | null;
}

/** With --compare there are more fields. The first two are null if the earlier run had no such row. */
export interface Row extends Measurement<number | null>, DiskFields {
  readonly oldTicks?: number | null;
  /** 0.1 is a tenth more ticks than before. */
  readonly change?: number | null;
  /** The earlier run had this row, but only on another disk. */
  readonly isOnOtherDisk?: boolean;
}

/** A column is left out if no row has a cell in it. */
type Column = readonly [heading: string, cellOf: (row: Row) => string | undefined];

export function csvOf(rows: readonly Row[]): string {
  const lines = [Object.keys(rows[0] ?? {}), ...rows.map((row) => Object.values(row))];
  const cellOf = (value: string | number | boolean | null): string =>
    typeof value === "string" ? csvCell(value) : String(value ?? "");
  return lines.map((cells) => `${cells.map(cellOf).join(",")}\n`).join("");
}

/** For the rows of one workload and seed. Without a floor, they are held against the best of them. */
export function tableOf(rows: readonly Row[]): string[] {
  const [first] = rows;
  if (!first) return [];
  const best = Math.min(...rows.map(({ ticks }) => ticks));
  const ratioOf = ({ ratioToFloor, ticks }: Row): number => ratioToFloor ?? ticks / best;
  const ratioHeading = first.floor === null ? "x best" : "x floor";
  const worst = Math.max(2, ...rows.map(ratioOf));
  const pages = rows.some(({ pageFaults }) => pageFaults > 0);
  // A reader who compares disk policies must see when the kernel did not let them choose.
  const showsWaits = rows.some(({ overrides, configuration }) => overrides > 0 || /\boverdue /.test(configuration));

  const possible: Column[] = [
    ["Configuration", ({ configuration }) => printable(configuration)],
    ["Disk", (row) => describeDisk(row) || undefined],
    ["Ticks", ({ ticks }) => grouped(ticks)],
    ["Before", ({ oldTicks }) => (oldTicks === undefined ? undefined : (grouped(oldTicks) ?? "-"))],
    ["Change", changeOf],
    ["Each", ({ ticksEach }) => grouped(ticksEach)],
    [ratioHeading, (row) => ratioOf(row).toFixed(2)],
    ["Best", ({ bestRatio }) => bestRatio?.toFixed(2)],
    ["Worst", ({ worstRatio }) => worstRatio?.toFixed(2)],
    ["Reads", ({ reads }) => grouped(reads)],
    ["Writes", ({ writes }) => grouped(writes)],
    // The cache of a student's file system cannot be seen.
    ["Data hits", ({ dataHitRate }) => (dataHitRate === null ? undefined : `${(100 * dataHitRate).toFixed(1)}%`)],
    ["Longest wait", ({ longestWait }) => (showsWaits ? grouped(longestWait) : undefined)],
    ["Overrides", ({ overrides }) => (showsWaits ? grouped(overrides) : undefined)],
    ["Peak", ({ peakSectors }) => (peakSectors === 0 ? "-" : grouped(peakSectors))],
    ["Faults", ({ pageFaults }) => (pages ? grouped(pageFaults) : undefined)],
    [`${ratioHeading}, log scale`, (row) => barOf(ratioOf(row), worst)],
  ];
  const shown = possible.filter(([, cellOf]) => rows.some((row) => cellOf(row) !== undefined));
  const cells = [
    shown.map(([heading]) => heading),
    ...rows.map((row) => shown.map(([, cellOf]) => cellOf(row) ?? "-")),
  ];
  const left = shown[1]?.[0] === "Disk" ? "ll" : "l";
  return [titleOf(first), ...columns(cells, `${left.padEnd(shown.length - 1, "r")}l`)];
}

function titleOf({ workload, seed, floor }: Row): string {
  if (floor === null) return `${printable(workload)} (seed ${seed})`;
  const description = WORKLOADS.find(({ name }) => name === workload)?.description;
  return `${workload}: ${description} (seed ${seed}, floor ${grouped(floor)})`;
}

function changeOf({ ticks, oldTicks, isOnOtherDisk }: Row): string | undefined {
  if (oldTicks === undefined) return undefined;
  if (oldTicks === null) return isOnOtherDisk ? "other disk" : "new";
  if (ticks === oldTicks) return "same";
  return `${ticks > oldTicks ? "+" : "-"}${(100 * Math.abs(ticks / oldTicks - 1)).toFixed(1)}%`;
}

function barOf(ratio: number, worst: number): string {
  return "█".repeat(1 + Math.round(((BAR_WIDTH - 1) * Math.log(Math.max(ratio, 1))) / Math.log(worst)));
}

function grouped(count: number | null): string | undefined {
  return count?.toString().replace(/\B(?=(\d{3})+$)/g, ",");
}
