// The first release must recover whatever a crash of this kernel leaves on a disk of version 1.
// This runs the crash tester with that release's boot and checker, which it takes from the git history.
//
//   bun scripts/old-recovery.ts [RANDOM-MIXES]

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { crashPointsOf } from "../src/lab/crash/crash-test.ts";
import { CRASH_WORKLOADS, randomCrashScenario } from "../src/lab/crash/workloads.ts";
import type { Subject } from "../src/lab/model/subject.ts";

const FIRST_RELEASE = "52f4aa9";
const DEFAULT_MIXES = "10";

async function firstRelease(): Promise<Subject | undefined> {
  const git = Bun.$`git archive ${FIRST_RELEASE} src`.cwd(resolve(import.meta.dir, ".."));
  const archive = await git.quiet().nothrow();
  if (archive.exitCode !== 0) return undefined;
  const folder = mkdtempSync(join(tmpdir(), "nachos-first-release-"));
  try {
    await Bun.$`tar -x -C ${folder} < ${archive.stdout}`;
    const { boot } = await import(join(folder, "src/kernel/kernel.ts"));
    const { checkImage } = await import(join(folder, "src/fs/check/checker.ts"));
    return { boot, checkImage };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const [mixes = DEFAULT_MIXES] = process.argv.slice(2);
if (!/^\d+$/.test(mixes)) {
  console.error(`old-recovery: the number of random mixes must be a whole number, not "${mixes}"`);
  process.exit(2);
}
const recoverer = await firstRelease();
if (!recoverer) {
  console.log(`Skipped: the git history does not reach ${FIRST_RELEASE}`);
  process.exit(0);
}

const scenarios = new Map(Object.entries(CRASH_WORKLOADS));
for (let seed = 1; seed <= Number(mixes); seed++)
  scenarios.set(`random mix ${seed}`, () => randomCrashScenario(seed, 1));

let points = 0;
for (const [name, scenario] of scenarios) {
  for (const { writes, problem } of crashPointsOf({ ...scenario(), log: true }, { recoverer })) {
    points++;
    if (problem === undefined) continue;
    console.error(`${name}, after ${writes} writes: ${problem}`);
    process.exit(1);
  }
}
console.log(`${FIRST_RELEASE} recovers from all ${points} crash points`);
