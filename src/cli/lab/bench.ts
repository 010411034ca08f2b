import * as z from "zod/mini";
import { MAX_TRACKS, MIN_TRACKS } from "../../fs/layout.ts";
import { DISK_POLICIES, EVICTION_POLICIES } from "../../kernel/textbook-policies.ts";
import { namesOf } from "../../lab/bench/configurations.ts";
import {
  flag,
  JSON_OPTION,
  listOf,
  type Option,
  optional,
  policyName,
  repeatable,
  type Schema,
  SEED,
  SIZE_IN_TRACKS,
  TEXT,
  wholeNumber,
  withDefault,
} from "../../shell/syntax/options.ts";
import { MAX_CACHE_SECTORS, MIN_CACHE_SECTORS } from "../../storage/block-cache.ts";
import { MAX_FRAMES, MIN_FRAMES } from "../../vm/limits.ts";
import { REPLACEMENT_POLICIES } from "../../vm/replacement-policy.ts";
import { OVERDUE } from "../common-options.ts";
import { defineHostCommand } from "../host-command.ts";
import { JOBS_OPTION } from "./cores.ts";

const MOST_FILL = 99;

export const bench = defineHostCommand({
  usage: "bench",
  summary: "Measure workloads in ticks, with each optimisation and policy in turn",
  examples: [
    "bench --workload classic",
    "bench --workload random-readers --disk-policy all --policy elevator.ts",
    "bench --workload mine.ts --cache 8,16,32,64",
    "bench --size 64M --fill 0,50",
    "bench --config all,none --seed 1,2,3 --csv",
    "bench --config all --compare results",
  ],
  options: {
    list: flag("--list", "Name the built-in workloads and configurations"),
    workload: repeatable(
      optional("--workload <names>", "Only these: built-in ones, or your own scripts and modules", TEXT),
    ),
    config: repeatable(optional("--config <names>", "Only these configurations", TEXT)),
    policy: repeatable(
      optional("--policy <files>", "Measure the policies of each of these modules, beside the default", TEXT),
    ),
    diskPolicy: policyList("--disk-policy", DISK_POLICIES),
    eviction: policyList("--eviction", EVICTION_POLICIES),
    replacement: policyList("--replacement", REPLACEMENT_POLICIES),
    cache: repeatable(
      optional(
        "--cache <sizes>",
        "Measure these cache sizes",
        listOf(wholeNumber(MIN_CACHE_SECTORS, MAX_CACHE_SECTORS)),
      ),
    ),
    frames: repeatable(
      optional("--frames <sizes>", "Measure these sizes of memory", listOf(wholeNumber(MIN_FRAMES, MAX_FRAMES))),
    ),
    overdueTicks: repeatable(
      optional("--overdue <ticks>", "Measure these bounds on a request's wait; one can be never", listOf(OVERDUE)),
    ),
    tracks: repeatable(
      optional("--tracks <counts>", "Measure on disks of these sizes", listOf(wholeNumber(MIN_TRACKS, MAX_TRACKS))),
    ),
    size: repeatable(
      optional("--size <sizes>", "The same in bytes, such as 64M; it implies --unix", listOf(SIZE_IN_TRACKS)),
    ),
    unix: flag("--unix", "Measure on version 2 disks"),
    fill: repeatable(
      optional(
        "--fill <percents>",
        "Measure on disks that other files fill this far",
        listOf(wholeNumber(0, MOST_FILL)),
      ),
    ),
    seed: repeatable(
      withDefault("--seed <seeds>", "Seeds for contents, ageing, preemption and Math.random", listOf(SEED), "1"),
    ),
    compare: optional("--compare <file>", "Show each row's change since this result of --json or --out", TEXT),
    out: optional("--out <folder>", "Also save bench.txt, bench.json and bench.csv there", TEXT),
    jobs: JOBS_OPTION,
    csv: flag("--csv", "Print the result as CSV"),
    json: JSON_OPTION,
  },
  run: async (context): Promise<void> => (await import("./bench-run.ts")).runBench(context, context.options),
});

function policyList<Table extends object>(name: string, table: Table): Option<(keyof Table & string)[] | undefined> {
  const names = namesOf(table);
  const expanded = z.transform((words: string[]) =>
    names.filter((each) => words.includes(each) || words.includes("all")),
  );
  const schema: Schema<(keyof Table & string)[]> = z.pipe(listOf<string>(policyName([...names, "all"])), expanded);
  return repeatable(optional(`${name} <names>`, `Measure these, or all: ${names.join(", ")}`, schema));
}
