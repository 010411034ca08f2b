// What the report measures, once the user's workloads and policies are loaded.

import type { DiskImage } from "../../hal/image.ts";
import { measureOwn, WORKLOADS } from "../../lab/bench/bench.ts";
import { customised } from "../../lab/bench/configurations.ts";
import { builtInSubject, type Comparison, compare, type Subject } from "../../web/report/comparison.ts";
import type { Settings } from "../common-options.ts";
import { bootOptionsOf, givenSwitches } from "../lab/switches.ts";
import { chooseWorkloads, workloadOf } from "../user-code/workload-file.ts";

/** A user's workload starts from a copy of `disk`, if there is one. */
export async function measureFor(
  settings: Settings,
  workloads: string | undefined,
  disk: DiskImage | undefined,
  onProgress: (text: string) => void,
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
  const policies = flags.length > 0 ? customised(flags.join(" "), () => bootOptionsOf(choices)) : undefined;
  return compare({ seed: settings.seed ?? 1, chosen: [...own, ...names.map(builtInSubject)], policies }, onProgress);
}
