import { CRASH_WORKLOADS } from "../../lab/crash/workloads.ts";
import { Failure, UsageError } from "../../shell/errors.ts";
import { columns, counted } from "../../shell/io/output.ts";
import {
  flag,
  JSON_OPTION,
  listOf,
  oneOf,
  optional,
  SEED,
  wholeNumber,
  withDefault,
} from "../../shell/syntax/options.ts";
import { defineHostCommand } from "../host-command.ts";
import { JOBS_OPTION, onEveryCore } from "./cores.ts";
import type { Count } from "./crash-tasks.ts";
import { givenSwitches } from "./switches.ts";

const RANDOM = "random";
const NAMES = [...Object.keys(CRASH_WORKLOADS), RANDOM];

interface Tally {
  readonly workload: string;
  crashPoints: number;
  duringRecovery: number;
  violations: number;
  firstViolation?: { readonly problem: string; readonly replay: string };
}

export const crashtest = defineHostCommand({
  usage: "crashtest",
  summary: "Cut the power at every disk write of many workloads, and check what is left",
  examples: ["crashtest", "crashtest --no-log", "crashtest --workload rename-over --at 3", "crashtest --points 100000"],
  options: {
    workload: optional("--workload <names>", `Only these: ${NAMES.join(", ")}`, listOf(oneOf(NAMES))),
    runs: withDefault("--runs <n>", "How many random mixes to run", wholeNumber(1), "20"),
    points: withDefault("--points <n>", "Run more random mixes until there are this many points", wholeNumber(), "0"),
    seed: withDefault("--seed <n>", "The first random mix's seed; the others count up from it", SEED, "1"),
    at: optional("--at <n>", "Only the power failure after this many writes", wholeNumber()),
    log: flag("--no-log", "Show what happens without the log"),
    jobs: JOBS_OPTION,
    json: JSON_OPTION,
  },
  async run({ output, settings, options }): Promise<void> {
    if (options.at !== undefined && options.points > 0)
      throw new UsageError("crashtest: give --at or --points, not both");
    const { SCENARIO_TASK } = await import("./crash-tasks.ts");
    const switches = givenSwitches(settings);
    const names = [...new Set(options.workload ?? NAMES)];
    const tallies = names.map((workload): Tally => ({ workload, crashPoints: 0, duringRecovery: 0, violations: 0 }));
    const total = (key: "crashPoints" | "violations"): number => tallies.reduce((sum, tally) => sum + tally[key], 0);

    function add(workload: string, selection: string, { crashPoints, duringRecovery, violations, first }: Count): void {
      const tally = tallies.find((candidate) => candidate.workload === workload);
      if (!tally) return;
      tally.crashPoints += crashPoints;
      tally.duringRecovery += duringRecovery;
      tally.violations += violations;
      output.progress(`${selection}: ${total("crashPoints")} crash points, ${total("violations")} violations`);
      if (!first) return;
      const flags = [`--at ${first.writes}`, ...(options.log ? [] : ["--no-log"]), ...switches.flags].join(" ");
      tally.firstViolation ??= { problem: first.problem, replay: `nachos crashtest --workload ${selection} ${flags}` };
    }

    const lastSeed = options.seed + options.runs - 1;
    function* jobs(): Iterable<string | number> {
      yield* names.filter((name) => name !== RANDOM);
      if (!names.includes(RANDOM)) return;
      for (let seed = options.seed; seed <= lastSeed || options.points > 0; seed++) yield seed;
    }

    const stretch = options.at === undefined ? undefined : { first: options.at, end: options.at + 1 };
    const setup = { choices: switches.choices, log: options.log, stretch };
    for await (const { job, ...count } of onEveryCore(SCENARIO_TASK, setup, jobs(), options.jobs)) {
      if (typeof job === "string") add(job, job, count);
      else add(RANDOM, `${RANDOM} --seed ${job} --runs 1`, count);
      if (typeof job === "number" && job >= lastSeed && total("crashPoints") >= options.points) break;
    }

    const [crashPoints, violations] = [total("crashPoints"), total("violations")];
    if (crashPoints === 0) throw new UsageError(`crashtest: no workload chosen makes more than ${options.at} writes`);
    if (options.json) output.json({ crashPoints, violations, workloads: tallies });
    else
      output.lines([
        ...describe(tallies),
        `${counted(crashPoints, "crash point")}, ${counted(violations, "violation")}`,
      ]);
    if (violations > 0) throw new Failure(`crashtest: ${counted(violations, "violation")}`);
  },
});

function describe(tallies: readonly Tally[]): string[] {
  const rows = tallies.map((tally) =>
    [tally.workload, tally.crashPoints, tally.duringRecovery, tally.violations].map(String),
  );
  const details = tallies.flatMap(({ workload, firstViolation: first }) =>
    first ? [`${workload}: ${first.problem}`, `  Replay: ${first.replay}`] : [],
  );
  return [...columns([["Workload", "Crash points", "In recovery", "Violations"], ...rows], "lrrr"), "", ...details];
}
