import { versionsOf, WORKLOAD_NAMES } from "../../lab/crash/workloads.ts";
import { UsageError } from "../../shell/errors.ts";
import {
  flag,
  JSON_OPTION,
  optional,
  repeatable,
  SEED,
  TEXT,
  wholeNumber,
  withDefault,
} from "../../shell/syntax/options.ts";
import { defineHostCommand, type HostContext } from "../host-command.ts";
import { JOBS_OPTION } from "./cores.ts";
import type { CrashtestOptions } from "./crash-run.ts";
import { FORMAT_VERSION_OPTION } from "./format-version.ts";
import { noteIdleDisk, noteIdleOptions } from "./idle-options.ts";

const NAMES = [...WORKLOAD_NAMES, "random"];

export const crashtest = defineHostCommand({
  usage: "crashtest",
  summary: "Cut the power at every disk write of many workloads, and check what is left",
  examples: [
    "crashtest",
    "crashtest --no-log",
    "crashtest --host",
    "crashtest --workload rename-over --at 3",
    "crashtest --workload mine.txt --disk DISK --states",
    "crashtest --points 100000",
    "crashtest --filesystem filesys.ts",
  ],
  options: {
    list: flag("--list", "Name the built-in workloads"),
    workload: repeatable(
      optional("--workload <names>", "Only these: built-in ones, or your own scripts and modules", TEXT),
    ),
    runs: withDefault("--runs <n>", "How many random mixes to run", wholeNumber(1), "20"),
    points: withDefault("--points <n>", "Run more random mixes until there are this many points", wholeNumber(), "0"),
    seed: optional("--seed <n>", "The first random mix's seed, otherwise 1. It also preempts your own workload", SEED),
    at: optional("--at <n>", "Only the power failure after this many writes", wholeNumber()),
    log: flag("--no-log", "Show what happens without the log"),
    host: flag("--host", "The host loses power too, and with it pages of the image that were not flushed"),
    states: flag("--states", "List the distinct states in which a crash can leave the files"),
    formatVersion: FORMAT_VERSION_OPTION,
    jobs: JOBS_OPTION,
    json: JSON_OPTION,
  },
  async run(context): Promise<void> {
    const { at, points } = context.options;
    if (at !== undefined && points > 0) throw new UsageError("crashtest: give --at or --points, not both");
    const { filesystem } = context.settings;
    if (filesystem !== undefined) return testSubmission(context, filesystem, context.options);
    if (context.options.list) return context.output.lines(NAMES);
    const { workload = NAMES.join() } = context.options;
    const { chooseWorkloads } = await import("../user-code/workload-file.ts");
    const { CrashRun } = await import("./crash-run.ts");
    const { names, files } = await chooseWorkloads(workload, NAMES);
    if (
      context.options.formatVersion === 1 &&
      files.length === 0 &&
      names.every((name) => !versionsOf(name).includes(1))
    ) {
      throw new UsageError(`crashtest: ${names.join(", ")} can run only on version 2`);
    }
    if (context.options.states && names.includes("random"))
      context.output.note("crashtest: --states leaves out the random mixes");
    noteIdleOptions(context, "crashtest", "--disk");
    if (names.length > 0) noteIdleDisk(context, "crashtest");
    const run = new CrashRun(context, context.options);
    for (const file of files) await run.testOwn(file);
    await run.testBuiltIn(names);
    run.report();
  },
});

async function testSubmission(
  context: HostContext,
  path: string,
  options: CrashtestOptions & { readonly list: boolean; readonly workload: string | undefined },
): Promise<void> {
  const { chooseSubmissionWorkloads, DrillRun } = await import("../grade/drill-run.ts");
  const { CrashRun } = await import("./crash-run.ts");
  if (options.list) return context.output.lines(chooseSubmissionWorkloads(undefined));
  const names = chooseSubmissionWorkloads(options.workload);
  noteIdleOptions(context, "crashtest");
  const refused = [
    ...(options.log ? [] : ["--no-log"]),
    ...(options.host ? ["--host"] : []),
    ...(options.states ? ["--states"] : []),
    ...(options.formatVersion ? ["--format-version"] : []),
  ];
  const drills = await DrillRun.of(path, context.settings, options.jobs, options.at !== undefined, refused);
  const run = new CrashRun(context, options);
  await run.testBuiltIn(names, drills);
  run.report();
}
