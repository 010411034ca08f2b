// What the report's page is given: plain data, and no more of it than the page draws.

import type { Problem, SectorUse } from "../../offline/check/checker.ts";
import type { DiskContents } from "../../offline/inspect/disk-contents.ts";
import { legible } from "../drawing/text.ts";
import type { Comparison, Measured, Run } from "./comparison.ts";
import type { HeadPath, PathData } from "./head-path.ts";

export interface ReportData {
  readonly disk: DiskData;
  readonly scenes: readonly Scene[];
  readonly bench: BenchData;
}

export interface DiskData extends Pick<DiskContents, "format" | "files" | "directories" | "freeSectors"> {
  readonly name: string;
  readonly problems: readonly Problem[];
  /** Each stands once, however many sectors it has. */
  readonly uses: readonly SectorUse[];
  /** The sectors in order, as runs that have one use. */
  readonly runs: readonly (readonly [indexOfUse: number, length: number])[];
}

/** Runs that are shown side by side. */
export interface Scene {
  readonly label: string;
  readonly runs: readonly { readonly name: string; readonly path: PathData }[];
}

export interface BenchData extends Pick<Comparison, "seed" | "studied" | "added" | "removed"> {
  readonly rows: readonly BenchRow[];
}

export interface BenchRow {
  readonly name: string;
  readonly description: string;
  readonly off: Cost;
  readonly on: Cost;
  readonly withPolicies: Cost | undefined;
}

interface Cost extends Pick<Measured, "ticks" | "ratioToFloor"> {
  readonly requests: number;
}

export interface NamedTrace {
  readonly name: string;
  readonly path: HeadPath;
}

export function reportDataOf(disk: DiskData, comparison: Comparison, trace: NamedTrace | undefined): ReportData {
  const { contrasts, ...studies } = comparison;
  const scenes: Scene[] = contrasts.map(({ name, description, off, on, withPolicies }) => ({
    label: `${name}: ${description}`,
    runs: [
      { name: "Optimisations off", path: off.path.data() },
      { name: "Optimisations on", path: on.path.data() },
      ...(withPolicies ? [{ name: withPolicies.measurement.configuration, path: withPolicies.path.data() }] : []),
    ],
  }));
  if (trace) scenes.unshift({ label: `your trace: ${trace.name}`, runs: [{ ...trace, path: trace.path.data() }] });
  const rows = contrasts.map(({ off, on, withPolicies, ...workload }) => ({
    ...workload,
    off: costOf(off),
    on: costOf(on),
    withPolicies: withPolicies && costOf(withPolicies),
  }));
  return { disk, scenes, bench: { ...studies, rows } };
}

export function diskDataOf(name: string, contents: DiskContents): DiskData {
  const { format, files, directories, freeSectors } = contents;
  const short = (path: string | undefined): string | undefined => path && legible(path);
  const uses: SectorUse[] = [];
  const indexes = new Map<string, number>();
  const runs: [number, number][] = [];
  let index = 0;
  for (const [sector, use] of contents.sectors.entries()) {
    if (use !== contents.sectors[sector - 1]) {
      const key = `${use.role}:${use.path}`;
      index = indexes.get(key) ?? uses.push({ role: use.role, path: short(use.path) }) - 1;
      indexes.set(key, index);
    }
    const last = runs.at(-1);
    if (last?.[0] === index) last[1]++;
    else runs.push([index, 1]);
  }
  const problems = contents.problems.map((problem) => ({ ...problem, path: short(problem.path) }));
  return { name, format, files, directories, freeSectors, problems, uses, runs };
}

function costOf({ measurement: { ticks, ratioToFloor }, path: { requests } }: Run): Cost {
  return { ticks, ratioToFloor, requests };
}
