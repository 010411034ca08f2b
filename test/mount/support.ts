// Only child processes touch a mount, each under a time limit, so a mount that hangs cannot hang the tests.

import { afterEach, beforeEach, expect, test } from "bun:test";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DiskImage } from "../../src/index.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { binaryPath } from "../support/binary.ts";

const hasFuse = existsSync("/dev/fuse");
if (!hasFuse) console.log("The mount tests were skipped: there is no /dev/fuse.");

export const mountTest = test.skipIf(!hasFuse);
/** For a test that acts as several users, or makes devices. */
export const rootTest = test.skipIf(!hasFuse || process.getuid?.() !== 0);

/** A command that runs the next as this user, with this group and no others. */
export const as = (uid, gid = uid) => `setpriv --reuid=${uid} --regid=${gid} --clear-groups`;

/** Prints the cause that a command fails with. */
export const causeOf = (command) => `(${command}) 2>&1 | sed -n '1s/.*: //p' || true`;

/** For system calls that no command makes. */
export const python = (program) =>
  `/usr/bin/python3 - <<'END'\nimport ctypes, errno, mmap, os, time\nlibc = ctypes.CDLL(None, use_errno=True)\n${program}\nEND\n`;

let scratch = "";
let servers = [];

export const inScratch = (name) => join(scratch, name);

/** Runs each test of a file in a new directory, which holds an empty `mnt` and a DISK, by default of version 1. */
export function withScratchDisk(...formatWords) {
  beforeEach(async () => {
    scratch = realpathSync(mkdtempSync(join(tmpdir(), "nachos-mount-")));
    mkdirSync(inScratch("mnt"));
    chmodSync(scratch, 0o755);
    await bash(`$NACHOS format ${formatWords.join(" ") || "--tracks 400"} 2>&1`);
  });
  afterEach(async () => {
    for (const server of servers) server.kill("SIGKILL");
    await Promise.all(servers.map((server) => server.exited));
    servers = [];
    for (const path of mountPoints()) Bun.spawnSync(["fusermount3", "-u", "-z", path]);
    rmSync(scratch, { recursive: true, force: true });
  });
}

/** Those in the scratch directory. */
export function mountPoints() {
  const paths = readFileSync("/proc/self/mounts", "utf8")
    .split("\n")
    .map((line) => line.split(" ")[1]?.replaceAll("\\040", " "));
  return paths.filter((path) => path?.startsWith(`${scratch}/`));
}

/** Runs a bash script in the scratch directory, up to the first command that fails. $NACHOS is the binary. */
export async function attempt(script, options = {}) {
  const child = Bun.spawn(["timeout", "-s", "KILL", "100", "bash", "-euo", "pipefail", "-c", script], {
    cwd: scratch,
    env: { PATH: process.env.PATH, HOME: scratch, LC_ALL: "C", NACHOS: binaryPath(), BUN: process.execPath },
    stderr: "pipe",
    ...options,
  });
  const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  return { code, stdout, stderr };
}

/** Expects success with nothing on standard error, and returns standard output. */
export async function bash(script) {
  const { code, stdout, stderr } = await attempt(script);
  expect({ code, stderr }, stdout).toEqual({ code: 0, stderr: "" });
  return stdout;
}

/** Starts `nachos mount`, and waits until it says that it has mounted, or ends. */
export async function mount(words = [], { directory = "mnt", command = [binaryPath()] } = {}) {
  const server = Bun.spawn([...command, "mount", directory, ...words], { cwd: scratch, env: {}, stderr: "pipe" });
  servers.push(server);
  const ready = Promise.withResolvers();
  const ended = (async () => {
    let stderr = "";
    for await (const text of server.stderr.pipeThrough(new TextDecoderStream())) {
      stderr += text;
      if (stderr.includes("press Ctrl-C")) ready.resolve();
    }
    return { code: await server.exited, stderr };
  })();
  await Promise.race([ready.promise, ended]);
  return {
    ended,
    pid: server.pid,
    signal: (name) => server.kill(name),
    /** Presses Ctrl-C, expects a clean end, and returns standard error. */
    async stop() {
      server.kill("SIGINT");
      const { code, stderr } = await ended;
      expect(code, stderr).toBe(0);
      return stderr;
    },
  };
}

/** Runs a script on a mount of its own, and checks the disk afterwards. */
export async function onMount(script, words = []) {
  const server = await mount(words);
  const stdout = await bash(`mountpoint -q mnt\n${script}`);
  await server.stop();
  expectSoundAndUnmounted();
  return stdout;
}

export function diskImage() {
  return new DiskImage(new Uint8Array(readFileSync(inScratch("DISK"))));
}

export function expectSoundAndUnmounted() {
  expect(mountPoints()).toEqual([]);
  expect(checkImage(diskImage()).problems).toEqual([]);
}
