// What bench does once its options are read.

import { assert } from "../../hal/assert.ts";
import { sha256, toHex } from "../../hal/bytes.ts";
import { ensureFolder } from "../../host/folders.ts";
import { hostPathIn } from "../../host/host-paths.ts";
import { OutputFile } from "../../host/output-file.ts";
import type { OutputKind } from "../../host/user-files.ts";
import { WORKLOADS } from "../../lab/bench/bench.ts";
import { Failure, UsageError } from "../../shell/errors.ts";
import { columns } from "../../shell/io/output.ts";
import type { HostContext } from "../host-command.ts";
import { readBaseline, summaryOf } from "./bench-compare.ts";
import { diskFlagsOf } from "./bench-disks.ts";
import { csvOf, type Row, tableOf } from "./bench-output.ts";
import { NAMED_CONFIGURATIONS, planOf, type Selection, workloadNameOf } from "./bench-plan.ts";
import { BENCH_TASK } from "./bench-task.ts";
import { Troubles } from "./bench-troubles.ts";
import { onEveryCore } from "./cores.ts";
import { noteIdleDisk, noteIdleOptions } from "./idle-options.ts";
import { givenSwitches } from "./switches.ts";

const FORMS = ["txt", "json", "csv"] as const;
/** Of the SHA-256 by which a row knows the image that it started from. */
const IMAGE_DIGITS = 16;
const RESULTS: OutputKind = { role: "a file of the results", name: /\.(txt|json|csv)$/, refusal: "holds no results" };

interface BenchOptions extends Selection {
  readonly list: boolean;
  readonly compare: string | undefined;
  readonly out: string | undefined;
  readonly jobs: number | undefined;
  readonly csv: boolean;
  readonly json: boolean;
}

export async function runBench(context: HostContext, options: BenchOptions): Promise<void> {
  const { output, settings, session } = context;
  const { out, csv, json } = options;
  if (csv && json) throw new UsageError("bench: give --csv or --json, not both");
  if (options.list) return output.lines(listing());

  const [diskFlag] = diskFlagsOf(options);
  if (diskFlag && settings.disk !== undefined) throw new UsageError(`bench: give --disk or ${diskFlag}, not both`);

  const troubles = new Troubles();
  const { filesystem } = settings;
  if (filesystem !== undefined) (await import("../filesystem/bench.ts")).checkBench(context, filesystem, options);
  const groups = await planOf({ ...options, filesystem }, givenSwitches(settings).choices, ({ message }) =>
    troubles.addFailure(message),
  );
  const runs = groups.flat();
  const hasOwnWorkload = runs.some(({ workload }) => typeof workload !== "string");
  noteIdleOptions(context, "bench", "--disk");
  if (runs.some(({ workload }) => typeof workload === "string")) noteIdleDisk(context, "bench");
  const disk = settings.disk !== undefined && hasOwnWorkload ? session.snapshot().bytes : undefined;
  const image = disk ? toHex(sha256(disk)).slice(0, IMAGE_DIGITS) : null;
  const compared = options.compare === undefined ? undefined : await readBaseline(options.compare);
  if (out !== undefined) ensureFolder(out);
  for (const { workload } of runs) if (typeof workload !== "string") session.files.reads(workload.path, "the workload");
  const fileOf = (folder: string, form: string): OutputFile =>
    session.files.output(hostPathIn(folder, `bench.${form}`), RESULTS);
  const saved = out === undefined ? [] : FORMS.map((form) => [form, fileOf(out, form)] as const);

  const rows: Row[] = [];
  const text: string[] = [];
  const show = (lines: readonly string[]): void => {
    const spaced = text.length > 0 ? ["", ...lines] : lines;
    text.push(...spaced);
    if (!csv && !json) output.lines(spaced);
  };
  const lastRuns = new Set(groups.map((group) => group.at(-1)));
  let [done, shown] = [0, 0];
  for await (const result of onEveryCore(BENCH_TASK, disk, runs, options.jobs)) {
    const run = runs[done++];
    assert(run, "each run has one result");
    troubles.add(run, result);
    if ("measurement" in result) {
      const row = { ...result.measurement, ...run.disk, image: typeof run.workload === "string" ? null : image };
      rows.push(compared?.(row) ?? row);
    }
    if (lastRuns.has(run) && rows.length > shown) {
      show(tableOf(rows.slice(shown)));
      shown = rows.length;
    }
    output.progress(`${done} of ${runs.length}: ${workloadNameOf(run)}, ${run.variant.name}`);
  }
  // With no row at all, the earlier results stay.
  if (rows.length === 0) {
    for (const warning of troubles.warnings()) output.error(warning);
    troubles.throwFailures();
    throw new Failure("bench: no workload could be run");
  }
  if (options.compare !== undefined) show([summaryOf(rows, options.compare)]);
  if (json) output.json(rows);
  if (csv) output.write(csvOf(rows));

  const forms = { txt: `${text.join("\n")}\n`, json: `${JSON.stringify(rows, undefined, 2)}\n`, csv: csvOf(rows) };
  OutputFile.writeTogether(saved.map(([extension, file]) => [file, forms[extension]]));
  for (const warning of troubles.warnings()) output.error(warning);
  troubles.throwFailures();
}

function listing(): string[] {
  const indented = (rows: string[][]): string[] => columns(rows).map((line) => `  ${line}`);
  return [
    "Workloads:",
    ...indented(WORKLOADS.map(({ name, description }) => [name, description])),
    "",
    "Configurations:",
    ...indented(NAMED_CONFIGURATIONS.map(({ name }) => [name])),
  ];
}
