import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onHostFile } from "../../host/host-error.ts";
import { type Measurement, measure, WORKLOADS } from "../../lab/bench/bench.ts";
import { CONFIGURATIONS, type Configuration, customised } from "../../lab/bench/configurations.ts";
import { UsageError } from "../../shell/errors.ts";
import {
  flag,
  JSON_OPTION,
  listOf,
  oneOf,
  optional,
  SEED,
  TEXT,
  wholeNumber,
  withDefault,
} from "../../shell/syntax/options.ts";
import { MAX_CACHE_SECTORS, MIN_CACHE_SECTORS } from "../../storage/block-cache.ts";
import { defineHostCommand } from "../host-command.ts";
import { csvOf, tableOf } from "./bench-output.ts";
import { givenSwitches } from "./switches.ts";

const WORKLOAD_NAMES = WORKLOADS.map(({ name }) => name);
const CONFIGURATION_NAMES = CONFIGURATIONS.map(({ name }) => name);

export const bench = defineHostCommand({
  usage: "bench",
  summary: "Measure workloads in ticks, with each optimisation on and off",
  examples: ["bench --workload classic", "bench --config all,none --seed 1,2,3 --csv", "bench --cache 8,16,32,64"],
  options: {
    workload: optional("--workload <names>", `Only these: ${WORKLOAD_NAMES.join(", ")}`, listOf(oneOf(WORKLOAD_NAMES))),
    config: optional(
      "--config <names>",
      `Only these: ${CONFIGURATION_NAMES.join(", ")}`,
      listOf(oneOf(CONFIGURATION_NAMES)),
    ),
    cache: optional(
      "--cache <sizes>",
      "Measure these cache sizes, with everything else on",
      listOf(wholeNumber(MIN_CACHE_SECTORS, MAX_CACHE_SECTORS)),
    ),
    seed: withDefault("--seed <seeds>", "Seeds for contents, ageing and preemption", listOf(SEED), "1"),
    out: optional("--out <folder>", "Also save bench.txt, bench.json and bench.csv there", TEXT),
    csv: flag("--csv", "Print the result as CSV"),
    json: JSON_OPTION,
  },
  run({ output, settings, options }): void {
    if (options.csv && options.json) throw new UsageError("bench: give --csv or --json, not both");
    const { out } = options;
    if (out !== undefined) onHostFile(out, () => mkdirSync(out, { recursive: true }));

    const switches = givenSwitches(settings);
    const custom: Configuration[] = (options.cache ?? []).map((cache) =>
      customised([...switches.flags, `--cache ${cache}`].join(" ").replaceAll("--", ""), () => ({
        ...switches.options,
        cache,
      })),
    );
    if (!options.cache && switches.flags.length > 0)
      custom.push(customised(switches.flags.join(" ").replaceAll("--", ""), () => switches.options));
    const named = CONFIGURATIONS.filter(({ name }) => options.config?.includes(name) ?? custom.length === 0);
    const workloads = WORKLOADS.filter(({ name }) => options.workload?.includes(name) ?? true);
    const runs = workloads.flatMap((workload) =>
      options.seed.flatMap((seed) => [...named, ...custom].map((configuration) => ({ workload, seed, configuration }))),
    );

    const results = runs.map(({ workload, configuration, seed }, index): Measurement => {
      output.progress(`${index + 1} of ${runs.length}: ${workload.name}, ${configuration.name}`);
      return measure(workload, configuration, seed);
    });
    const forms = {
      txt: `${tableOf(results).join("\n")}\n`,
      json: `${JSON.stringify(results, undefined, 2)}\n`,
      csv: csvOf(results),
    };
    output.write(options.json ? forms.json : options.csv ? forms.csv : forms.txt);
    if (out === undefined) return;
    for (const [extension, text] of Object.entries(forms)) {
      onHostFile(out, () => writeFileSync(join(out, `bench.${extension}`), text));
    }
  },
});
