// What commands cost the host, as whole processes. Each figure is a ratio of two commands that run in turn, so that
// other work on the host weighs on both alike.
//
// usage: bun scripts/host-time.ts [BINARY]

import { randomBytes } from "node:crypto";
import { appendFileSync, copyFileSync, mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { EARLIER_VERSION, earlierBinary } from "./earlier-release.ts";

interface Cost {
  /** By the clock. */
  readonly milliseconds: number;
  readonly cpuMilliseconds: number;
  readonly megabytes: number;
}

const binary = resolve(process.argv[2] ?? "dist/nachos");
const medium = randomBytes(1_500_000);
const scratch = mkdtempSync(join(tmpdir(), "nachos-host-time-"));

function run(line: string, program: string = binary): Cost {
  const start = performance.now();
  const { success, stderr, resourceUsage } = Bun.spawnSync([program, ...line.split(" ")], {
    cwd: scratch,
    env: { ...process.env, NACHOS_DISK: "" },
    stdout: "ignore",
  });
  if (!success) throw new Error(`${program} ${line} failed: ${stderr}`);
  const cpuMilliseconds = Number(resourceUsage.cpuTime.total) / 1000;
  return { milliseconds: performance.now() - start, cpuMilliseconds, megabytes: resourceUsage.maxRSS / 1e6 };
}

/** The median times, and the largest peak of memory. */
function summaryOf(costs: readonly Cost[]): Cost {
  const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
  return {
    milliseconds: median(costs.map((cost) => cost.milliseconds)),
    cpuMilliseconds: median(costs.map((cost) => cost.cpuMilliseconds)),
    megabytes: Math.max(...costs.map((cost) => cost.megabytes)),
  };
}

function compare(title: string, target: string, runs: number, first: () => Cost, second: () => Cost): void {
  const pairs = Array.from({ length: runs }, () => [first(), second()] as const);
  const [a, b] = [summaryOf(pairs.map(([cost]) => cost)), summaryOf(pairs.map(([, cost]) => cost))];
  const ratio = (field: keyof Cost, unit: string): string =>
    `${a[field].toFixed(0)} / ${b[field].toFixed(0)} ${unit} = ${(a[field] / b[field]).toFixed(2)}`;
  console.log(`${title} (target: ${target})`);
  console.log(
    `  clock ${ratio("milliseconds", "ms")}; CPU ${ratio("cpuMilliseconds", "ms")}; memory ${ratio("megabytes", "MB")}`,
  );
}

/** Runs a line on a fresh copy of an image, which is not timed. */
function onCopyOf(image: string, line: string, program?: string): () => Cost {
  return () => {
    copyFileSync(join(scratch, image), join(scratch, "DISK"));
    // The command is not to pay for putting the copy on the host's disk.
    Bun.spawnSync(["sync", join(scratch, "DISK")]);
    return run(line, program);
  };
}

function compareWithEarlier(earlier: string): void {
  writeFileSync(join(scratch, "medium"), medium);
  for (const disk of ["empty", "full"]) run(`format --tracks 400 --disk ${disk}`);
  run("put medium --disk full");
  const [put, cat] = ["put medium", "cat medium --disk full"];
  compare(
    `put of 1.5 MB: ${EARLIER_VERSION} / now`,
    "at least 3",
    21,
    onCopyOf("empty", put, earlier),
    onCopyOf("empty", put),
  );
  compare(
    `cat of 1.5 MB: ${EARLIER_VERSION} / now`,
    "at least 3",
    21,
    () => run(cat, earlier),
    () => run(cat),
  );
}

function runOnLargeDisk(lines: readonly string[]): void {
  for (const line of lines) {
    const { milliseconds, megabytes } = run(`${line} --disk big`);
    console.log(
      `  ${line.padEnd(24)} ${milliseconds.toFixed(0).padStart(6)} ms ${megabytes.toFixed(0).padStart(4)} MB`,
    );
  }
}

function measureManyFiles(): void {
  for (let folder = 0; folder < 100; folder++) {
    const path = join(scratch, "tree", String(folder));
    mkdirSync(path, { recursive: true });
    for (let file = 0; file < 200; file++) writeFileSync(join(path, String(file)), medium.subarray(0, 600));
  }
  run("format --size 64M --force --disk big");
  console.log("20,000 files of 600 bytes on it, once each (the same target)");
  runOnLargeDisk(["put -a tree", "get -a tree tree-copy", "fsck", "rm -r tree"]);
}

function measureLargeDisk(): void {
  writeFileSync(join(scratch, "small"), randomBytes(1000));
  // In pieces, since a child's peak of memory starts at this process's.
  for (let piece = 0; piece < 60; piece++) appendFileSync(join(scratch, "large"), medium.subarray(0, 1_000_000));
  run("format --disk standard");
  run("format --size 64M --disk big");
  const { size, blocks } = statSync(join(scratch, "big"));
  console.log(`A fresh image of ${size} bytes takes ${blocks * 512} on the host`);
  const lines = ["put large", "cat large", "get large copy", "-p large", "fsck", "-r large -cp large large"];
  console.log(`60 MB on it, once each (target: at most ${(size / 1e6 + 100).toFixed(0)} MB of memory)`);
  runOnLargeDisk(lines);
  for (const line of ["put small", "ls"]) {
    const on = (disk: string) => (): Cost => run(`${line} --disk ${disk}`);
    compare(`${line}: that disk / the standard one`, "at most 2", 21, on("big"), on("standard"));
  }
}

/** Two files take turns to grow, and one is removed, so that the free space is in runs of three sectors. */
function measureFragmentedDisk(): void {
  const script = join(scratch, "fragment.txt");
  writeFileSync(script, "touch kept removed\nopen a kept\nopen b removed\n");
  const text = "x".repeat(3 * 128);
  // These 20,700 turns leave no long run at the end of the disk.
  for (let lap = 0; lap < 207; lap++) appendFileSync(script, `write a ${text}\nwrite b ${text}\n`.repeat(100));
  appendFileSync(script, "rm removed\n");
  run("format --size 16M --disk fragmented");
  run("shell fragment.txt --no-placement --disk fragmented");
  writeFileSync(join(scratch, "once"), medium);
  writeFileSync(join(scratch, "fourfold"), Buffer.concat([medium, medium, medium, medium]));
  const put = (name: string): (() => Cost) => onCopyOf("fragmented", `put ${name}`);
  compare("put on a fragmented disk: 6 MB / 1.5 MB", "about 4", 3, put("fourfold"), put("once"));
}

try {
  console.log("Medians of whole processes, and their largest peaks of memory");
  run("-f");
  compare(
    "-t / --version",
    "at most 5, and under 100 MB",
    31,
    () => run("-t"),
    () => run("--version"),
  );
  const earlier = await earlierBinary();
  if (earlier) compareWithEarlier(earlier);
  else console.log(`No comparison with ${EARLIER_VERSION}: the git history does not reach it`);
  measureLargeDisk();
  measureManyFiles();
  measureFragmentedDisk();
} finally {
  rmSync(scratch, { recursive: true });
}
