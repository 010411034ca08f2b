// What grading the worked solution costs the host, on two cores. It fails if that takes a minute.
//
// usage: bun scripts/grade-time.ts [BINARY]

import { resolve } from "node:path";

const MOST_SECONDS = 60;

const binary = resolve(process.argv[2] ?? "dist/nachos");
const solution = resolve(import.meta.dir, "../assignment/solution");
const start = performance.now();
const { success, stdout, stderr, resourceUsage } = Bun.spawnSync([binary, "grade", solution, "--json", "--jobs", "2"]);
const seconds = (performance.now() - start) / 1000;
if (!success) throw new Error(`${binary} grade failed: ${stderr}`);

const { score } = JSON.parse(stdout.toString());
// The tests' processes count too, since the grader has waited for each.
const cpuSeconds = Number(resourceUsage.cpuTime.total) / 1e6;
console.log(`Grading the solution: ${seconds.toFixed(1)} s, ${cpuSeconds.toFixed(1)} s of CPU, ${score} points`);
if (seconds >= MOST_SECONDS) process.exit(1);
