// bench --compare: each row against the row of an earlier run that has the same workload, configuration and seed.

import { existsSync } from "node:fs";
import * as z from "zod/mini";
import { readHostFile } from "../../host/host-files.ts";
import { hostPathIn } from "../../host/host-paths.ts";
import { rounded } from "../../lab/bench/bench.ts";
import { Failure } from "../../shell/errors.ts";
import { memorySource } from "../../shell/io/memory-streams.ts";
import { printable } from "../../shell/io/output.ts";
import { linesOf } from "../../shell/syntax/script-lines.ts";
import type { Row } from "./bench-output.ts";

const SAVED = "bench.json";

/** Only what every release has written. */
const OLD_ROW = z.object({
  workload: z.string(),
  configuration: z.string(),
  seed: z.number(),
  ticks: z.number().check(z.positive()),
});

/** `path` is a file, or the folder of an --out. Returns what adds `oldTicks` and `change` to a row. */
export async function readBaseline(path: string): Promise<(row: Row) => Row> {
  const { bytes } = await readHostFile(existsSync(hostPathIn(path, SAVED)) ? hostPathIn(path, SAVED) : path);
  // As lines, since a shell's ">" may have saved it as UTF-16.
  const lines = await Array.fromAsync(linesOf(memorySource(bytes ?? ""), path, Number.POSITIVE_INFINITY));
  const oldRows = z.safeParse(z.array(OLD_ROW), parsed(lines.join("\n"))).data;
  if (!oldRows) throw new Failure(`${path}: not the JSON of "bench --json" or "bench --out"`);

  const ticksByKey = new Map(oldRows.map((row) => [keyOf(row), row.ticks]));
  return (row) => {
    const oldTicks = ticksByKey.get(keyOf(row)) ?? null;
    return { ...row, oldTicks, change: oldTicks && rounded(row.ticks / oldTicks - 1) };
  };
}

export function summaryOf(rows: readonly Row[], path: string): string {
  const count = (sign: number | undefined): number =>
    rows.filter(({ ticks, oldTicks }) => (oldTicks ? Math.sign(ticks - oldTicks) : undefined) === sign).length;
  return `Against ${printable(path)}: ${count(-1)} faster, ${count(1)} slower, ${count(0)} the same, ${count(undefined)} new`;
}

function keyOf({ workload, configuration, seed }: z.output<typeof OLD_ROW>): string {
  return JSON.stringify([workload, configuration, seed]);
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
