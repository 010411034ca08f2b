// bench --compare: each row against the row of an earlier run that has the same workload, configuration, seed and disk.

import { existsSync } from "node:fs";
import { relative } from "node:path";
import * as z from "zod/mini";
import { HOST_FILES } from "../../host/host-files.ts";
import { hostPathIn } from "../../host/host-paths.ts";
import { rounded } from "../../lab/bench/bench.ts";
import { Failure } from "../../shell/errors.ts";
import { memorySource } from "../../shell/io/memory-streams.ts";
import { printable } from "../../shell/io/output.ts";
import { linesOf } from "../../shell/syntax/script-lines.ts";
import type { Row } from "./bench-output.ts";

const SAVED = "bench.json";

/** What is not optional, every release has written. */
const OLD_ROW = z.object({
  workload: z.string(),
  configuration: z.string(),
  seed: z.number(),
  ticks: z.number().check(z.positive()),
  floor: z.optional(z.nullable(z.number())),
  tracks: z.optional(z.nullable(z.number())),
  unix: z.optional(z.boolean()),
  fill: z.optional(z.number()),
  image: z.optional(z.nullable(z.string())),
});

type OldRow = z.output<typeof OLD_ROW>;

/** `path` is a file, or the folder of an --out. Returns what adds `oldTicks` and `change` to a row. */
export async function readBaseline(path: string): Promise<(row: Row) => Row> {
  const bytes = await HOST_FILES.read(existsSync(hostPathIn(path, SAVED)) ? hostPathIn(path, SAVED) : path);
  // As lines, since a shell's ">" may have saved it as UTF-16.
  const lines = await Array.fromAsync(linesOf(memorySource(bytes), path, Number.POSITIVE_INFINITY));
  const oldRows = z.safeParse(z.array(OLD_ROW), parsed(lines.join("\n"))).data;
  if (!oldRows) throw new Failure(`${path}: not the JSON of "bench --json" or "bench --out"`);

  const ticksByKey = new Map(oldRows.map((row) => [`${runOf(row)} ${diskOf(row)}`, row.ticks]));
  const oldRuns = new Set(oldRows.map(runOf));
  return (row) => {
    const oldTicks = ticksByKey.get(`${runOf(row)} ${diskOf(row)}`) ?? null;
    const isOnOtherDisk = oldTicks === null && oldRuns.has(runOf(row));
    return { ...row, oldTicks, change: oldTicks && rounded(row.ticks / oldTicks - 1), isOnOtherDisk };
  };
}

export function summaryOf(rows: readonly Row[], path: string): string {
  const count = (sign: number | undefined): number =>
    rows.filter(({ ticks, oldTicks }) => (oldTicks ? Math.sign(ticks - oldTicks) : undefined) === sign).length;
  const elsewhere = rows.filter(({ isOnOtherDisk }) => isOnOtherDisk).length;
  const counts = [
    `${count(-1)} faster`,
    `${count(1)} slower`,
    `${count(0)} the same`,
    `${count(undefined) - elsewhere} new`,
  ];
  if (elsewhere > 0) counts.push(`${elsewhere} on another disk`);
  return `Against ${printable(path)}: ${counts.join(", ")}`;
}

/**
 * Either name may start with a path of the user's, which is the same file however it is spelt. Only a built-in workload
 * has a floor, which tells `put` from the file `./put`.
 */
function runOf({ workload, configuration, seed, floor }: OldRow): string {
  return JSON.stringify([relative(".", workload), floor === null, relative(".", configuration), seed]);
}

function diskOf({ tracks = null, unix = false, fill = 0, image = null }: OldRow): string {
  return JSON.stringify([tracks, unix, fill, image]);
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
