// How fast a mount moves large files, beside the earlier release's mount and beside fuse2fs, which serves ext2 through
// FUSE. Each figure is a ratio of two servers that run in turn, so that other work on the host weighs on both alike.
//
// usage: bun scripts/mount-time.ts [BINARY]

import { randomBytes } from "node:crypto";
import { accessSync, constants, mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { EARLIER_VERSION, earlierBinary } from "./earlier-release.ts";

const ROUNDS = 3;

/** Command lines that make the file DISK, and that serve it on mnt until that is unmounted. */
interface Contender {
  readonly format: readonly string[];
  readonly serve: readonly string[];
}

interface Result {
  /** In MB a second, by the clock. */
  readonly write: number;
  readonly read: number;
  /** The server's peak. */
  readonly megabytes: number;
}

const binary = resolve(process.argv[2] ?? "dist/nachos");
const scratch = mkdtempSync(join(tmpdir(), "nachos-mount-time-"));
const env = { ...process.env, NACHOS_DISK: "", PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
const shell = new Bun.$.Shell().cwd(scratch).env(env);
const has = (program: string): boolean => Bun.which(program, { PATH: env.PATH }) !== null;

const nachos = (program: string, ...size: string[]): Contender => ({
  format: [program, "format", ...size],
  serve: [program, "mount", "mnt"],
});
const FUSE2FS: Contender = {
  format: ["mke2fs", "-q", "-t", "ext2", "-m", "0", "-N", "64", "-E", "root_owner", "DISK", "64M"],
  serve: ["fuse2fs", "-f", "DISK", "mnt"],
};

/** Times `laps` runs of dd on a mount of their own, which starts with nothing in Linux's cache. */
async function timeOnMount({ serve }: Contender, laps: number, dd: string[]): Promise<[number, number]> {
  const server = Bun.spawn([...serve], { cwd: scratch, env, stdout: "ignore", stderr: "pipe" });
  while ((await shell`mountpoint -q mnt`.nothrow()).exitCode !== 0) {
    if (server.exitCode !== null)
      throw new Error(`${serve.join(" ")} failed: ${await new Response(server.stderr).text()}`);
    await Bun.sleep(10);
  }
  let seconds: number;
  try {
    const start = performance.now();
    for (let lap = 0; lap < laps; lap++) await shell`dd ${dd} bs=1M status=none`;
    seconds = (performance.now() - start) / 1000;
    await shell`cmp source mnt/file`;
  } finally {
    await shell`fusermount3 -u mnt`;
    await server.exited;
  }
  return [seconds, (server.resourceUsage()?.maxRSS ?? Number.NaN) / 1e6];
}

async function measure(contender: Contender, laps: number): Promise<Result> {
  const moved = (laps * statSync(join(scratch, "source")).size) / 1e6;
  rmSync(join(scratch, "DISK"), { force: true });
  await shell`${contender.format}`.quiet();
  const [writing, peakWriting] = await timeOnMount(contender, laps, ["if=source", "of=mnt/file", "conv=fsync"]);
  const [reading, peakReading] = await timeOnMount(contender, laps, ["if=mnt/file", "of=/dev/null"]);
  return { write: moved / writing, read: moved / reading, megabytes: Math.max(peakWriting, peakReading) };
}

async function compare(title: string, bytes: number, laps: number, ...contenders: Contender[]): Promise<void> {
  writeFileSync(join(scratch, "source"), randomBytes(bytes));
  const results: Result[][] = contenders.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, contender] of contenders.entries()) results[index]?.push(await measure(contender, laps));
  }
  const ratio = (field: keyof Result, unit: string): string => {
    const medians = results.map((own) => own.map((result) => result[field]).sort((a, b) => a - b)[ROUNDS >> 1]);
    const [a = Number.NaN, b = Number.NaN] = medians;
    return `${a.toFixed(1)} / ${b.toFixed(1)} ${unit} = ${(a / b).toFixed(2)}`;
  };
  console.log(title);
  console.log(`  write ${ratio("write", "MB/s")}; read ${ratio("read", "MB/s")}; memory ${ratio("megabytes", "MB")}`);
}

function hasFuse(): boolean {
  try {
    accessSync("/dev/fuse", constants.R_OK | constants.W_OK);
    return has("fusermount3");
  } catch {
    return false;
  }
}

async function compareAll(): Promise<void> {
  if (!hasFuse()) return console.log("The mount was skipped: it needs /dev/fuse and the package fuse3.");
  mkdirSync(join(scratch, "mnt"));
  const earlier = await earlierBinary();
  if (earlier) {
    const contenders = [binary, earlier].map((program) => nachos(program, "--tracks", "400"));
    await compare(`A 1.4 MB file on a mount, this build / ${EARLIER_VERSION}`, 1_400_000, 10, ...contenders);
  } else console.log(`The mount of ${EARLIER_VERSION} was skipped: the git history does not reach it.`);
  if (has("fuse2fs") && has("mke2fs")) {
    await compare("A 50 MB file on a 64 MB mount, nachos / fuse2fs", 50e6, 1, nachos(binary, "--size", "64M"), FUSE2FS);
  } else console.log("fuse2fs was skipped: install the packages fuse2fs and e2fsprogs.");
}

try {
  await compareAll();
} finally {
  rmSync(scratch, { recursive: true });
}
