import { type Measurement, WORKLOADS } from "../../lab/bench/bench.ts";
import { columns } from "../../shell/io/output.ts";

const BAR_WIDTH = 24;
const HEADINGS = ["Configuration", "Ticks", "x floor", "Reads", "Writes", "Hits", "Peak", "x floor, log scale"];

export function csvOf(results: readonly Measurement[]): string {
  const rows = [Object.keys(results[0] ?? {}), ...results.map((result) => Object.values(result))];
  return rows.map((row) => `${row.join(",")}\n`).join("");
}

/** A block for each workload and seed. */
export function tableOf(results: readonly Measurement[]): string[] {
  const titleOf = ({ workload, seed, floor }: Measurement): string => {
    const description = WORKLOADS.find(({ name }) => name === workload)?.description;
    return `${workload}: ${description} (seed ${seed}, floor ${grouped(floor)})`;
  };
  const blocks = Array.from(Map.groupBy(results, titleOf), ([title, group]) => {
    const worst = Math.max(2, ...group.map(({ ratioToFloor }) => ratioToFloor));
    return ["", title, ...columns([HEADINGS, ...group.map((result) => rowOf(result, worst))], "lrrrrrrl")];
  });
  return blocks.flat().slice(1);
}

function rowOf(
  { configuration, ticks, ratioToFloor, reads, writes, hitRate, peakSectors }: Measurement,
  worst: number,
): string[] {
  const bar = "█".repeat(1 + Math.round(((BAR_WIDTH - 1) * Math.log(Math.max(ratioToFloor, 1))) / Math.log(worst)));
  const hits = `${(100 * hitRate).toFixed(1)}%`;
  return [
    configuration,
    grouped(ticks),
    ratioToFloor.toFixed(2),
    grouped(reads),
    grouped(writes),
    hits,
    `${peakSectors}`,
    bar,
  ];
}

function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}
