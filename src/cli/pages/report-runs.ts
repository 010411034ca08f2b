// What the report measures, once the user's workloads and policies are loaded.

import type { DiskImage } from "../../hal/image.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { measureOwn, WORKLOADS } from "../../lab/bench/bench.ts";
import { customised } from "../../lab/bench/configurations.ts";
import type { Output } from "../../shell/io/output.ts";
import { builtInSubject, type Comparison, compare, type Subject } from "../../web/report/comparison.ts";
import type { Settings } from "../common-options.ts";
import { bootOptionsOf, givenSwitches } from "../lab/switches.ts";
import { idlePoliciesOf, idleWarnings, notedIn } from "../user-code/idle-policies.ts";
import { chooseWorkloads, workloadOf } from "../user-code/workload-file.ts";

/** A user's workload starts from a copy of `disk`, if there is one. */
export async function measureFor(
  settings: Settings,
  workloads: string | undefined,
  disk: DiskImage | undefined,
  output: Output,
): Promise<Comparison> {
  const builtIn = WORKLOADS.map(({ name }) => name);
  const { files = [], names = [] } = workloads === undefined ? {} : await chooseWorkloads(workloads, builtIn);
  const own = files.map(
    (file): Subject => ({
      name: file.name,
      description: "your workload",
      measure: (configuration, seed, trace) => measureOwn(workloadOf(file, seed), configuration, seed, { disk, trace }),
    }),
  );
  const { flags, choices } = givenSwitches(settings);
  const boots: BootOptions[] = [];
  const policies =
    flags.length > 0 ? customised(flags.join(" "), () => notedIn(boots, bootOptionsOf(choices))) : undefined;
  const chosen = [...own, ...names.map(builtInSubject)];
  const comparison = await compare({ seed: settings.seed ?? 1, chosen, policies }, (text) => output.progress(text));
  for (const warning of idleWarnings(choices.policy, [idlePoliciesOf(boots)])) output.error(warning);
  return comparison;
}
