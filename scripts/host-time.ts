// What `nachos -t` costs the host, as a whole process, beside a process that does nothing but start.
//
// usage: bun scripts/host-time.ts [BINARY]

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const RUNS = 31;

interface Cost {
  readonly milliseconds: number;
  readonly megabytes: number;
}

const binary = resolve(process.argv[2] ?? "dist/nachos");
const scratch = mkdtempSync(join(tmpdir(), "nachos-host-time-"));

function run(flag: string): Cost {
  const env = { ...process.env, NACHOS_DISK: join(scratch, "DISK") };
  const start = performance.now();
  const { success, stderr, resourceUsage } = Bun.spawnSync([binary, flag], { env, stdout: "ignore" });
  if (!success) throw new Error(`${binary} ${flag} failed: ${stderr}`);
  return { milliseconds: performance.now() - start, megabytes: resourceUsage.maxRSS / 1e6 };
}

/** Prints the median time and the largest peak of memory, and returns the time. */
function report(flag: string, costs: readonly Cost[]): number {
  const median = costs.map((cost) => cost.milliseconds).sort((a, b) => a - b)[costs.length >> 1] ?? Number.NaN;
  const peak = Math.max(...costs.map((cost) => cost.megabytes));
  console.log(`  nachos ${flag.padEnd(9)} ${median.toFixed(1).padStart(7)} ms ${peak.toFixed(0).padStart(5)} MB`);
  return median;
}

try {
  run("-f");
  const startUps: Cost[] = [];
  const tests: Cost[] = [];
  // In turn, so that other work on the host weighs on both alike.
  for (let round = 0; round < RUNS; round++) {
    startUps.push(run("--version"));
    tests.push(run("-t"));
  }
  console.log(`Median wall time and peak memory of ${RUNS} runs:`);
  const startUp = report("--version", startUps);
  const ratio = report("-t", tests) / startUp;
  console.log(`-t takes ${ratio.toFixed(1)} times as long as --version (target: at most 5 times, and under 100 MB).`);
} finally {
  rmSync(scratch, { recursive: true });
}
