// One run of `crashtest`: it hands the work out, adds up what comes back, and reports.

import type { PolicyOption } from "../../kernel/policy-guard.ts";
import { startingImage } from "../../lab/bench/own-workload.ts";
import type { CrashCount } from "../../lab/crash/crash-count.ts";
import { type Stretch, startRecording } from "../../lab/crash/crash-test.ts";
import { type CrashState, distinctStates } from "../../lab/crash/states.ts";
import { versionsOf } from "../../lab/crash/workloads.ts";
import { TooManyOrders } from "../../lab/model/linearize.ts";
import type { Version } from "../../lab/model/scenario.ts";
import { Failure, UsageError } from "../../shell/errors.ts";
import { columns, counted, printable } from "../../shell/io/output.ts";
import type { DrillRun } from "../grade/drill-run.ts";
import type { HostContext } from "../host-command.ts";
import { idlePoliciesOf, idleWarnings } from "../user-code/idle-policies.ts";
import { hasCheck, type WorkloadFile, workloadOf } from "../user-code/workload-file.ts";
import { onEveryCore } from "./cores.ts";
import { describeStates } from "./crash-states.ts";
import {
  type Count,
  RECORDING_TASK,
  SCENARIO_TASK,
  type ScenarioCount,
  type ScenarioJob,
  stretchesOf,
} from "./crash-tasks.ts";
import { versionFlags } from "./format-version.ts";
import { bootOptionsOf, type GivenSwitches, givenSwitches, quoted } from "./switches.ts";

const RANDOM = "random";
const CAVEAT =
  "Each call was all or nothing. Your files may still be left in a state that you did not mean: see --states.";

export interface CrashtestOptions {
  readonly runs: number;
  readonly points: number;
  readonly seed: number | undefined;
  readonly at: number | undefined;
  readonly log: boolean;
  readonly host: boolean;
  readonly states: boolean;
  readonly formatVersion: Version | undefined;
  readonly jobs: number | undefined;
  readonly json: boolean;
}

interface Tally {
  readonly workload: string;
  crashPoints: number;
  duringRecovery: number;
  violations: number;
  firstViolation?: { readonly problem: string; readonly replay: string };
}

export class CrashRun {
  private readonly tallies = new Map<string, Tally>();
  /** By workload. A random mix has none: no two have the same files. */
  private readonly found = new Map<string, Pick<Count, "states" | "unsound">>();
  /** Whether one of the user's workloads has left it open what its files should be. */
  private isUnchecked = false;
  /** For each run, the user's policies that it never called. */
  private readonly idle: (readonly PolicyOption[])[] = [];
  private readonly switches: GivenSwitches;
  private readonly stretch: Stretch | undefined;

  constructor(
    private readonly context: HostContext,
    private readonly options: CrashtestOptions,
  ) {
    this.switches = givenSwitches(context.settings);
    this.stretch = options.at === undefined ? undefined : { first: options.at, end: options.at + 1 };
  }

  /** With `drills`, the names are those of the workloads for a submission. */
  async testBuiltIn(names: readonly string[], drills?: DrillRun): Promise<void> {
    const { seed: firstSeed = 1, runs, points, log, host, states, formatVersion, jobs } = this.options;
    const lastSeed = firstSeed + runs - 1;
    function* work(): Iterable<ScenarioJob> {
      for (const workload of new Set(names.filter((name) => name !== RANDOM))) {
        const versions = drills
          ? [undefined]
          : versionsOf(workload).filter((version) => version === (formatVersion ?? version));
        // States are listed by their writes, and each version has its own.
        for (const version of states ? versions.slice(0, 1) : versions) yield { workload, version };
      }
      if (!names.includes(RANDOM)) return;
      for (let seed = firstSeed; seed <= lastSeed || points > 0; seed++)
        yield { workload: seed, version: formatVersion };
    }

    const setup = {
      choices: this.switches.choices,
      log,
      host,
      stretch: this.stretch,
      listsStates: this.options.states,
    };
    const counts: AsyncIterable<ScenarioCount> =
      drills?.crashtest(work(), this.options.at) ?? onEveryCore(SCENARIO_TASK, setup, work(), jobs);
    for await (const { job, idlePolicies = [], ...count } of counts) {
      this.idle.push(idlePolicies);
      const { workload, version } = job;
      const selection = typeof workload === "string" ? workload : `${RANDOM} --seed ${workload} --runs 1`;
      this.add(
        typeof workload === "string" ? workload : RANDOM,
        [selection, ...versionFlags(version)].join(" "),
        count,
      );
      if (typeof workload === "number" && workload >= lastSeed && this.total("crashPoints") >= points) break;
    }
  }

  async testOwn(file: WorkloadFile): Promise<void> {
    const { seed, log, host, formatVersion, jobs } = this.options;
    const { choices } = this.switches;
    const { settings, session } = this.context;
    const workload = workloadOf(file, seed);
    if (settings.disk !== undefined && formatVersion !== undefined) {
      throw new UsageError("crashtest: give --disk or --format-version, not both");
    }
    const disk = settings.disk === undefined ? undefined : session.snapshot();
    const [preparing, running] = [bootOptionsOf(choices), bootOptionsOf(choices)];
    const image = await startingImage(workload, { ...preparing, log }, disk, { unix: formatVersion === 2 });
    const { kernel, finish } = startRecording(image, { ...running, seed });
    await workload.run(kernel);
    const recording = finish();
    this.idle.push(idlePoliciesOf([preparing, running]));

    const selection = [
      quoted(file.path),
      ...(settings.disk === undefined ? [] : [`--disk ${quoted(settings.disk)}`]),
      ...(seed === undefined ? [] : [`--seed ${seed}`]),
      ...versionFlags(formatVersion),
    ].join(" ");
    const stretches = this.stretch ? [this.stretch] : stretchesOf(recording);
    const checker = hasCheck(file, (message) => this.context.output.error(message))
      ? { path: file.path, seed }
      : undefined;
    this.isUnchecked ||= !checker;
    const setup = { choices, recording, host, checker, listsStates: this.options.states };
    try {
      for await (const count of onEveryCore(RECORDING_TASK, setup, stretches, jobs)) {
        this.add(file.name, selection, count);
      }
    } catch (error) {
      throw error instanceof TooManyOrders ? new Failure(`${file.path}: ${error.message}; use fewer threads`) : error;
    }
  }

  /** Throws if there was a violation. */
  report(): void {
    const { output } = this.context;
    const { at, json } = this.options;
    const [crashPoints, violations] = [this.total("crashPoints"), this.total("violations")];
    if (crashPoints === 0) {
      const writes = at === undefined ? "writes to the disk" : `makes more than ${at} writes`;
      throw new UsageError(`crashtest: no workload chosen ${writes}`);
    }
    const workloads = [...this.tallies.values()];
    const summary = `${counted(crashPoints, "crash point")}, ${counted(violations, "violation")}`;
    if (json) {
      const statesOf = (name: string): CrashState[] => distinctStates(this.found.get(name)?.states ?? []);
      const withStates = (tally: Tally): object =>
        this.found.has(tally.workload) ? { ...tally, states: statesOf(tally.workload) } : tally;
      output.json({ crashPoints, violations, workloads: workloads.map(withStates) });
    } else {
      for (const [name, { states, unsound }] of this.found)
        output.lines(describeStates(name, distinctStates(states), unsound));
      const caveat = violations === 0 && this.isUnchecked && !this.options.states ? [CAVEAT] : [];
      output.lines([...describe(workloads, this.context.settings.filesystem !== undefined), ...caveat, summary]);
    }
    for (const warning of idleWarnings(this.context.settings.policy, this.idle)) output.error(warning);
    if (violations > 0) throw new Failure(`crashtest: ${counted(violations, "violation")}`);
  }

  /** `selection` is what follows --workload in the command that runs just this again. */
  private add(workload: string, selection: string, count: CrashCount & Partial<Count>): void {
    const { crashPoints, duringRecovery, violations, first } = count;
    if (this.options.states && workload !== RANDOM) {
      const { states = [], unsound = 0 } = this.found.get(workload) ?? {};
      this.found.set(workload, {
        states: [...states, ...(count.states ?? [])],
        unsound: unsound + (count.unsound ?? 0),
      });
    }
    const tally = this.tallyOf(workload);
    tally.crashPoints += crashPoints;
    tally.duringRecovery += duringRecovery;
    tally.violations += violations;
    const soFar = `${this.total("crashPoints")} crash points, ${this.total("violations")} violations`;
    this.context.output.progress(`${selection}: ${soFar}`);
    if (!first) return;
    const { log, host } = this.options;
    const { filesystem } = this.context.settings;
    const own = filesystem && `--filesystem ${quoted(filesystem)}`;
    const flags = [`--at ${first.writes}`, !log && "--no-log", host && "--host", own, ...this.switches.flags]
      .filter(Boolean)
      .join(" ");
    tally.firstViolation ??= { problem: first.problem, replay: `nachos crashtest --workload ${selection} ${flags}` };
  }

  private tallyOf(workload: string): Tally {
    const tally = this.tallies.get(workload) ?? { workload, crashPoints: 0, duringRecovery: 0, violations: 0 };
    this.tallies.set(workload, tally);
    return tally;
  }

  private total(key: "crashPoints" | "violations"): number {
    return [...this.tallies.values()].reduce((sum, tally) => sum + tally[key], 0);
  }
}

/** A problem of a submission takes several lines. Any other has a line break only where a name does. */
function describe(tallies: readonly Tally[], isSubmission: boolean): string[] {
  const rows = tallies.map((tally) =>
    [printable(tally.workload), tally.crashPoints, tally.duringRecovery, tally.violations].map(String),
  );
  const linesOf = (text: string): string[] => (isSubmission ? text.split("\n") : [text]);
  const details = tallies.flatMap(({ workload, firstViolation: first }) =>
    first ? [...linesOf(`${workload}: ${first.problem}`), `  Replay: ${first.replay}`].map(printable) : [],
  );
  return [...columns([["Workload", "Crash points", "In recovery", "Violations"], ...rows], "lrrr"), "", ...details];
}
