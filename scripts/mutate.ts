// Plants one-line faults in the kernel, one at a time in a scratch copy, and lists those that no suite catches.
// Each result is saved as it comes, so a run that is stopped goes on where it was. docs/testing.md has the options.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parseArgs } from "node:util";
import { chosen, keyOf, type Mutant, mutantsIn } from "./mutate/mutants.ts";
import { ScratchCopy } from "./mutate/scratch-copy.ts";

const ROOT = resolve(import.meta.dir, "..");
const SUITES = "test/{storage,fs,kernel,lab,vm}/**/*.test.ts";
const LONGEST_SOUND_SUITE = 600;
/** A suite counts as hung after this many times its usual time, and this many seconds more. */
const PATIENCE = { factor: 4, seconds: 10 };

interface Progress {
  /** How long each suite takes with no fault. */
  readonly seconds: Record<string, number>;
  /** By `keyOf`: the suite that caught it, or null. */
  readonly caughtBy: Record<string, string | null>;
}

const { values } = parseArgs({
  options: {
    count: { type: "string", default: "40" },
    seed: { type: "string", default: "1" },
    jobs: { type: "string", default: "2" },
    in: { type: "string", default: "src/storage,src/fs" },
    match: { type: "string", default: "" },
    suites: { type: "string", default: SUITES },
    retry: { type: "boolean", default: false },
    list: { type: "boolean", default: false },
    results: { type: "string", default: resolve(ROOT, "results/mutants.json") },
  },
});

function fail(message: string): never {
  console.error(`mutate: ${message}`);
  process.exit(2);
}

function numberOf(option: "count" | "seed" | "jobs"): number {
  return /^[1-9]\d*$/.test(values[option])
    ? Number(values[option])
    : fail(`--${option} must be a whole number, 1 or more`);
}

function describe({ path, line, before, after }: Mutant): string {
  return `${path}:${line}\n  - ${before.trim()}\n  + ${after.trim()}`;
}

const [count, seed, jobs] = [numberOf("count"), numberOf("seed"), numberOf("jobs")];
const possible = (await mutantsIn(ROOT, values.in.split(","))).filter(({ before }) => before.includes(values.match));
const mutants = chosen(possible, count, seed);
if (mutants.length === 0) fail("no line matches");
if (values.list) {
  console.log(mutants.map(describe).join("\n"));
  process.exit(0);
}

// The binary is not built from the copy, so its tests could catch nothing.
const suites = [...new Bun.Glob(values.suites).scanSync(ROOT)].filter(
  (suite) => !readFileSync(resolve(ROOT, suite), "utf8").includes("support/binary.ts"),
);
if (suites.length === 0) fail("no suite matches");
const progress: Progress = existsSync(values.results)
  ? JSON.parse(readFileSync(values.results, "utf8"))
  : { seconds: {}, caughtBy: {} };
const copies = Array.from({ length: jobs }, () => new ScratchCopy(ROOT));
process.on("exit", () => {
  for (const copy of copies) copy[Symbol.dispose]();
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));

async function shareOut<T>(items: readonly T[], handle: (item: T, copy: ScratchCopy) => Promise<void>): Promise<void> {
  const queue = items.values();
  const work = async (copy: ScratchCopy): Promise<void> => {
    for (const item of queue) {
      await handle(item, copy);
      mkdirSync(dirname(values.results), { recursive: true });
      writeFileSync(values.results, JSON.stringify(progress, undefined, 2));
    }
  };
  await Promise.all(copies.map(work));
}

async function timeWithNoFault(suite: string, copy: ScratchCopy): Promise<void> {
  const { outcome, seconds } = await copy.run(suite, LONGEST_SOUND_SUITE);
  if (outcome !== "passed") fail(`${suite} ${outcome} with no fault planted`);
  progress.seconds[suite] = seconds;
}

/** Those that catch the most faults for their time come first. */
function likeliestFirst(): string[] {
  const catchers = Object.values(progress.caughtBy);
  const cost = (suite: string): number =>
    (progress.seconds[suite] ?? 0) / (1 + catchers.filter((catcher) => catcher?.startsWith(suite)).length);
  return suites.toSorted((a, b) => cost(a) - cost(b));
}

async function catcherIn(copy: ScratchCopy): Promise<string | null> {
  for (const suite of likeliestFirst()) {
    const { outcome } = await copy.run(suite, PATIENCE.factor * (progress.seconds[suite] ?? 0) + PATIENCE.seconds);
    if (outcome !== "passed") return `${suite} ${outcome}`;
  }
  return null;
}

const resultOf = (mutant: Mutant): string | null | undefined => progress.caughtBy[keyOf(mutant)];
const untried = mutants.filter((mutant) => (values.retry ? !resultOf(mutant) : resultOf(mutant) === undefined));
// A suite that has come to fail by itself would catch everything, so a retry checks them all again.
const untimed = suites.filter((suite) => untried.length > 0 && (values.retry || !(suite in progress.seconds)));
console.log(
  `${mutants.length} of ${possible.length} possible faults; ${untried.length} to try, ${untimed.length} suites to time`,
);
await shareOut(untimed, timeWithNoFault);
await shareOut(untried, async (mutant, copy) => {
  using _fault = copy.plant(mutant);
  const started = performance.now();
  const catcher = await catcherIn(copy);
  progress.caughtBy[keyOf(mutant)] = catcher;
  console.log(
    `${mutant.path}:${mutant.line}: ${catcher ?? "SURVIVED"} (${Math.round((performance.now() - started) / 1000)} s)`,
  );
});

const survivors = mutants.filter((mutant) => !resultOf(mutant));
for (const survivor of survivors) console.log(`\n${describe(survivor)}`);
console.log(`\n${mutants.length - survivors.length} caught, ${survivors.length} survived`);
process.exit(survivors.length > 0 ? 1 : 0);
