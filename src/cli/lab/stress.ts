import { type StressViolation, stressRun } from "../../lab/stress/stress.ts";
import { Failure } from "../../shell/errors.ts";
import { counted } from "../../shell/io/output.ts";
import { JSON_OPTION, SEED, wholeNumber, withDefault } from "../../shell/syntax/options.ts";
import { defineHostCommand } from "../host-command.ts";
import { givenSwitches } from "./switches.ts";

export const stress = defineHostCommand({
  usage: "stress",
  summary: "Check that random concurrent calls are linearizable",
  examples: ["stress", "stress --runs 100000", "stress --seed 42 --runs 1"],
  options: {
    runs: withDefault("--runs <n>", "How many schedules to run", wholeNumber(1), "1000"),
    seed: withDefault("--seed <n>", "The first schedule's seed; the others count up from it", SEED, "1"),
    json: JSON_OPTION,
  },
  run({ output, settings, options: { runs: wanted, seed, json } }): void {
    const switches = givenSwitches(settings);
    let [runs, calls] = [0, 0];
    let violation: StressViolation | undefined;
    for (; runs < wanted && !violation; runs++) {
      output.progress(`schedule ${runs + 1} of ${wanted}, ${calls} calls`);
      const run = stressRun(seed + runs, switches.options);
      calls += run.calls;
      violation = run.violation;
    }

    const replay = ["nachos stress --seed", violation?.seed, "--runs 1", ...switches.flags].join(" ");
    if (json) output.json({ runs, calls, violations: violation ? [{ ...violation, replay }] : [] });
    else if (violation) output.lines([violation.problem, ...violation.history, `Replay: ${replay}`]);
    else output.line(`${counted(runs, "schedule")}, ${counted(calls, "call")}: no violation`);
    if (violation) throw new Failure(`stress: a violation with seed ${violation.seed}`);
  },
});
