import type { PolicyOption } from "../../kernel/policy-guard.ts";
import type { StressViolation } from "../../lab/stress/stress.ts";
import { Failure } from "../../shell/errors.ts";
import { counted } from "../../shell/io/output.ts";
import { JSON_OPTION, SEED, wholeNumber, withDefault } from "../../shell/syntax/options.ts";
import { defineHostCommand } from "../host-command.ts";
import { idleWarnings } from "../user-code/idle-policies.ts";
import { JOBS_OPTION, onEveryCore } from "./cores.ts";
import { FORMAT_VERSION_OPTION, versionFlags } from "./format-version.ts";
import { noteIdleOptions } from "./idle-options.ts";
import type { BatchResult } from "./stress-task.ts";
import { givenSwitches, quoted } from "./switches.ts";

export const stress = defineHostCommand({
  usage: "stress",
  summary: "Check that random concurrent calls are linearizable",
  examples: ["stress", "stress --runs 100000", "stress --seed 42 --runs 1", "stress --filesystem filesys.ts"],
  options: {
    runs: withDefault("--runs <n>", "How many schedules to run", wholeNumber(1), "1000"),
    seed: withDefault("--seed <n>", "The first schedule's seed; the others count up from it", SEED, "1"),
    formatVersion: FORMAT_VERSION_OPTION,
    jobs: JOBS_OPTION,
    json: JSON_OPTION,
  },
  async run(context): Promise<void> {
    const { output, settings } = context;
    const { runs: wanted, seed, formatVersion, jobs, json } = context.options;
    noteIdleOptions(context, "stress");
    const { batchesOf, STRESS_TASK } = await import("./stress-task.ts");
    const switches = givenSwitches(settings);
    let [runs, calls] = [0, 0];
    let violation: StressViolation | undefined;
    const { filesystem } = settings;
    const refused = formatVersion ? ["--format-version"] : [];
    const drills =
      filesystem &&
      (await (await import("../grade/drill-run.ts")).DrillRun.of(filesystem, settings, jobs, wanted === 1, refused));
    const batches = batchesOf(seed, wanted);
    const results: AsyncIterable<BatchResult> = drills
      ? drills.stress(batches)
      : onEveryCore(STRESS_TASK, { choices: switches.choices, formatVersion }, batches, jobs);
    const idle: (readonly PolicyOption[])[] = [];
    for await (const batch of results) {
      idle.push(batch.idlePolicies ?? []);
      runs += batch.runs;
      calls += batch.calls;
      violation = batch.violation;
      if (violation) break;
      output.progress(`schedule ${runs} of ${wanted}, ${calls} calls`);
    }

    const flags =
      filesystem === undefined
        ? [...versionFlags(formatVersion), ...switches.flags]
        : [`--filesystem ${quoted(filesystem)}`];
    const replay = ["nachos stress --seed", violation?.seed, "--runs 1", ...flags].join(" ");
    if (json) output.json({ runs, calls, violations: violation ? [{ ...violation, replay }] : [] });
    else if (violation) output.lines([violation.problem, ...violation.history, `Replay: ${replay}`]);
    else output.line(`${counted(runs, "schedule")}, ${counted(calls, "call")}: no violation`);
    for (const warning of idleWarnings(settings.policy, idle)) output.error(warning);
    if (violation) throw new Failure(`stress: a violation with seed ${violation.seed}`);
  },
});
