import { crashPointsOf } from "../../lab/crash/crash-test.ts";
import { CRASH_WORKLOADS, randomCrashScenario } from "../../lab/crash/workloads.ts";
import type { Scenario } from "../../lab/model/scenario.ts";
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
    json: JSON_OPTION,
  },
  run({ output, settings, options }): void {
    if (options.at !== undefined && options.points > 0)
      throw new UsageError("crashtest: give --at or --points, not both");
    const switches = givenSwitches(settings);
    const tallies: Tally[] = [];
    const total = (key: "crashPoints" | "violations"): number => tallies.reduce((sum, tally) => sum + tally[key], 0);

    function test(tally: Tally, scenario: Scenario, selection: string): void {
      const adjusted = { ...scenario, log: options.log, options: { ...scenario.options, ...switches.options } };
      for (const { writes, recoveryWrites, problem } of crashPointsOf(adjusted, options.at)) {
        tally.crashPoints++;
        if (recoveryWrites !== undefined) tally.duringRecovery++;
        output.progress(`${selection}: ${total("crashPoints")} crash points, ${total("violations")} violations`);
        if (problem === undefined) continue;
        tally.violations++;
        const flags = [`--at ${writes}`, ...(options.log ? [] : ["--no-log"]), ...switches.flags];
        tally.firstViolation ??= { problem, replay: `nachos crashtest --workload ${selection} ${flags.join(" ")}` };
      }
    }

    for (const workload of options.workload ?? NAMES) {
      const tally: Tally = { workload, crashPoints: 0, duringRecovery: 0, violations: 0 };
      tallies.push(tally);
      const named = CRASH_WORKLOADS[workload];
      if (named) test(tally, named(), workload);
      for (let run = 0; !named && (run < options.runs || total("crashPoints") < options.points); run++) {
        const seed = options.seed + run;
        test(tally, randomCrashScenario(seed), `${RANDOM} --seed ${seed} --runs 1`);
      }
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
