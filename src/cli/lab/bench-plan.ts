// Which runs the options of bench ask for. A run is plain data, so that any core can take it.

import { WORKLOADS } from "../../lab/bench/bench.ts";
import {
  ALL_ON,
  CONFIGURATIONS,
  type Configuration,
  PAGING_CONFIGURATIONS,
  POLICY_CONFIGURATIONS,
} from "../../lab/bench/configurations.ts";
import { PROGRAM_WORKLOADS } from "../../lab/bench/program-workloads.ts";
import type { Workload } from "../../lab/bench/workload.ts";
import { Failure } from "../../shell/errors.ts";
import { listOf, oneOf, validated } from "../../shell/syntax/options.ts";
import { moduleAt } from "../grade/submissions.ts";
import { choicesReplacedBy } from "../user-code/policies.ts";
import { chooseWorkloads, pathsIn, type WorkloadFile } from "../user-code/workload-file.ts";
import { type DiskSelection, diskFlagsOf, disksOf, type ScratchDisk } from "./bench-disks.ts";
import { bootOptionsOf, type Choices, flagsOf } from "./switches.ts";

export const NAMED_CONFIGURATIONS = [...CONFIGURATIONS, ...POLICY_CONFIGURATIONS, ...PAGING_CONFIGURATIONS];

/** The options that take a list. Every combination of their values is a configuration. */
const SWEPT = ["diskPolicy", "eviction", "replacement", "cache", "frames", "overdueTicks"] as const;

export type Selection = {
  readonly [Key in (typeof SWEPT)[number]]: readonly Choices[Key][] | undefined;
} & DiskSelection & {
    readonly workload: string | undefined;
    readonly config: string | undefined;
    readonly policy: string | undefined;
    readonly filesystem?: string | undefined;
    readonly seed: readonly number[];
  };

/** A configuration with `choices` is the user's own; one without is built in. */
interface Variant {
  readonly name: string;
  readonly choices?: Choices;
  /** The student's file system of this name runs, in place of the kernel. */
  readonly isSubmission?: boolean;
}

export interface Run {
  readonly workload: string | WorkloadFile;
  readonly variant: Variant;
  readonly disk: ScratchDisk;
  readonly seed: number;
}

/**
 * A group of runs for each workload and seed. `switches` are the common options that were given. Of several policy
 * files, one that cannot be loaded is left out, and its failure goes to `onFailure`.
 */
export async function planOf(
  selection: Selection,
  switches: Choices,
  onFailure: (failure: Failure) => void,
): Promise<Run[][]> {
  const workloadNames = WORKLOADS.map(({ name }) => name);
  const chosen =
    selection.workload === undefined ? undefined : await chooseWorkloads(selection.workload, workloadNames);
  const disks = disksOf(selection);
  // As with the other lists, everything else is on.
  const onlyAll = diskFlagsOf(selection).length > 0 ? [{ name: ALL_ON.name }] : undefined;
  const variants = chosenVariants(selection, switches, onFailure) ?? onlyAll;
  const groups = (workload: Run["workload"], usual: readonly Configuration[]): Run[][] =>
    selection.seed.map((seed) =>
      (variants ?? usual.map(({ name }) => ({ name }))).flatMap((variant) =>
        disks.map((disk) => ({ workload, variant, disk, seed })),
      ),
    );
  return [
    ...WORKLOADS.filter(({ name }) => chosen?.names.includes(name) ?? true).flatMap((workload) =>
      groups(workload.name, usualConfigurations(workload, chosen !== undefined)),
    ),
    ...(chosen?.files ?? []).flatMap((file) => groups(file, [...CONFIGURATIONS, ...POLICY_CONFIGURATIONS])),
  ];
}

function usualConfigurations(workload: Workload, wasNamed: boolean): readonly Configuration[] {
  // A sweep is many runs already.
  if (workload.cases !== undefined && !wasNamed) return [ALL_ON];
  return PROGRAM_WORKLOADS.includes(workload) ? NAMED_CONFIGURATIONS : [...CONFIGURATIONS, ...POLICY_CONFIGURATIONS];
}

/** Undefined if the options choose none. */
function chosenVariants(
  selection: Selection,
  switches: Choices,
  onFailure: (failure: Failure) => void,
): Variant[] | undefined {
  const names = NAMED_CONFIGURATIONS.map(({ name }) => name);
  const files = selection.policy === undefined ? [] : pathsIn(selection.policy);
  const config = selection.config ?? (files.length > 0 ? ALL_ON.name : undefined);
  const wanted = config === undefined ? [] : validated("--config", listOf(oneOf(names)), config);

  if (selection.filesystem !== undefined) {
    const modules = pathsIn(selection.filesystem).map(moduleAt);
    const submissions = [...new Set(modules)].map((name) => ({ name, choices: switches, isSubmission: true }));
    return [...submissions, ...wanted.map((name) => ({ name }))];
  }

  let grid = [switches];
  for (const key of SWEPT) {
    grid = grid.flatMap((choices) => selection[key]?.map((value) => ({ ...choices, [key]: value })) ?? [choices]);
  }
  const withFiles = files.flatMap((policy) => {
    let replaced: string[];
    try {
      replaced = choicesReplacedBy(policy);
    } catch (error) {
      if (files.length === 1 || !(error instanceof Failure)) throw error;
      onFailure(error);
      return [];
    }
    return grid.map((choices) => ({
      ...Object.fromEntries(Object.entries(choices).filter(([key]) => !replaced.includes(key))),
      policy,
    }));
  });
  // Choices that contradict each other are refused before anything runs.
  for (const choices of grid) bootOptionsOf(choices);

  const variants: Variant[] = [
    ...names.filter((name) => wanted.includes(name)).map((name) => ({ name })),
    ...[...grid, ...withFiles].map((choices) => ({ name: nameOf(choices), choices })).filter(({ name }) => name !== ""),
  ];
  const distinct = [...new Map(variants.map((variant) => [variant.name, variant])).values()];
  return distinct.length > 0 ? distinct : undefined;
}

/** A textbook policy has the name of its built-in configuration. */
function nameOf({ policy, ...rest }: Choices): string {
  const words = flagsOf(rest).map((flag) => flag.slice("--".length).replace(/^(disk|eviction|replacement)\S* /, "$1-"));
  return [...(policy === undefined ? [] : [policy]), ...words].join(" ");
}

export function workloadNameOf({ workload }: Run): string {
  return typeof workload === "string" ? workload : workload.name;
}
