// Starting and ending a mount, and the options that it shares with other commands.

import { expect } from "bun:test";
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { binaryPath } from "../support/binary.ts";
import { classicImage } from "../support/classic.ts";
import { namesIn, onImage, text } from "../support/kernel.ts";
import {
  attempt,
  bash,
  diskImage,
  expectSoundAndUnmounted,
  inScratch,
  mount,
  mountPoints,
  mountTest,
  onMount,
  withScratchDisk,
} from "./support.ts";

withScratchDisk();

const namesOnDisk = () => onImage(diskImage(), (fileSystem) => namesIn(fileSystem, "/"));

async function expectRefusal(directory, message, words = []) {
  const { code, stderr } = await (await mount(words, { directory })).ended;
  expect(stderr).toMatch(/^nachos: [^\n]*\n$/);
  expect(stderr).toContain(message);
  expect(code).toBe(1);
}

mountTest.each(["SIGINT", "SIGTERM", "SIGHUP", "fusermount3"])("%s ends it, with every change kept", async (how) => {
  const server = await mount();
  await bash("echo one > mnt/a");
  if (how === "fusermount3") await bash("fusermount3 -u mnt");
  else server.signal(how);
  expect((await server.ended).code).toBe(0);
  expectSoundAndUnmounted();
  expect(await bash("$NACHOS cat a; ls mnt")).toBe("one\n");
});

mountTest("under nohup, it outlives its terminal", async () => {
  const server = await mount([], { command: [Bun.which("nohup"), binaryPath()] });
  server.signal("SIGHUP");
  await bash("sleep 0.3; mountpoint -q mnt; touch mnt/a");
  await server.stop();
});

mountTest("Ctrl-C unmounts a busy mount, and keeps each write that returned", async () => {
  const server = await mount();
  const user = attempt(`
    top=$PWD; cd mnt; exec 3>log 4>gone; rm gone; echo orphan >&4; touch $top/started
    count=0; while echo x >&3; do count=$((count + 1)); done; echo $count`);
  await bash("until test -e started -a -s mnt/log; do sleep 0.01; done");
  await server.stop();
  expectSoundAndUnmounted();
  expect(await bash("$NACHOS cat log | wc -l")).toBe((await user).stdout);
});

mountTest("it unmounts its own mount and no other", async () => {
  const first = await mount();
  const user = attempt("top=$PWD; cd mnt; touch $top/started; until test -e $top/done; do sleep 0.05; done");
  await bash("until test -e started; do sleep 0.01; done; fusermount3 -u -z mnt; $NACHOS format --disk OTHER 2>&1");
  const second = await mount(["--disk", "OTHER"]);
  await first.stop();
  await bash("mountpoint -q mnt; touch done");
  await Promise.all([user, second.stop()]);
});

mountTest("after SIGKILL the image holds what was synced, and the dead mount is explained", async () => {
  const server = await mount();
  await bash("echo one > mnt/a; sync mnt/a; head -c 50000 /dev/urandom > mnt/b");
  server.signal("SIGKILL");
  await server.ended;
  await expectRefusal("mnt", 'an earlier mount here has died; unmount it with "fusermount3 -u mnt"');
  await bash("fusermount3 -u mnt");
  expectSoundAndUnmounted();
  expect(await onMount("cat mnt/a")).toBe("one\n");
});

mountTest("a change reaches the image with no sync", async () => {
  const server = await mount();
  await bash("mkdir mnt/d");
  while (namesOnDisk().length === 0) await Bun.sleep(50);
  server.signal("SIGKILL");
  await server.ended;
  expect(namesOnDisk()).toEqual(["d"]);
});

mountTest("--read-only refuses changes and leaves the image as it was", async () => {
  await onMount("echo one > mnt/a");
  const before = diskImage().bytes;
  const stdout = await onMount("cat mnt/a; sync mnt/a; touch mnt/b 2>&1 || rm mnt/a 2>&1 || true", ["--read-only"]);
  expect(stdout).toMatch(/^one\n(.*Read-only file system\n){2}$/);
  expect(diskImage().bytes).toEqual(before);
});

mountTest("a classic disk is mounted read-only, and says how to change that", async () => {
  const { bytes } = classicImage([["small", text("from 1993\n")]]);
  writeFileSync(inScratch("DISK"), bytes);
  const server = await mount();
  expect(await bash("cat mnt/small; touch mnt/b 2>&1 || true")).toMatch(/^from 1993\n.*Read-only file system\n$/);
  expect(await server.stop()).toMatch(/"nachos upgrade".*mounted read-only/s);
  expect(diskImage().bytes).toEqual(bytes);
});

mountTest("each read of a file reaches the disk, as --stats and --trace show", async () => {
  await onMount("head -c 128000 /dev/urandom > mnt/a");
  const server = await mount(["--stats", "--trace", "trace.csv"]);
  await bash("cat mnt/a mnt/a mnt/a | wc -c");
  const reads = Number(/Disk I\/O: reads (\d+)/.exec(await server.stop())[1]);
  expect(reads).toBeGreaterThan(3 * (1000 - 64));
  expect(readFileSync(inScratch("trace.csv"), "utf8").match(/,read,/g)).toHaveLength(reads);
});

mountTest("--policy is obeyed, and one that throws is named and harms nothing", async () => {
  writeFileSync(inScratch("last.js"), "export const diskPolicy = (queue) => queue.length - 1;");
  writeFileSync(inScratch("broken.js"), 'export function diskPolicy() { throw new Error("oops"); }');
  await bash("head -c 50000 /dev/urandom > a");
  await onMount("cp a mnt; cmp a mnt/a", ["--policy", "last.js"]);

  const server = await mount(["--policy", "broken.js"]);
  expect((await attempt("cp a mnt/b && sync mnt/b")).code).toBe(1);
  expect(await server.ended).toMatchObject({ code: 1, stderr: expect.stringMatching(/broken\.js.*oops/) });
  expectSoundAndUnmounted();
  await onMount("cmp a mnt/a");
});

mountTest("a bad mount point or image gets one line with the remedy", async () => {
  await bash("touch file; ln -s . here");
  await expectRefusal("missing", 'missing: no such file or directory (ENOENT); make it with "mkdir"');
  await expectRefusal("file", "file: not a directory");
  await expectRefusal(".", "would hide its own image");
  await expectRefusal("here", "would hide its own image");
  await expectRefusal("mnt", "no such image", ["--disk", "MISSING"]);
  expect(mountPoints()).toEqual([]);

  const server = await mount();
  await expectRefusal("mnt", "a disk is mounted here already");
  await bash("mkdir second");
  await expectRefusal("second", "in use");
  await server.stop();
});

mountTest("names with commas and spaces work, and a trace may lie under the mount point", async () => {
  await bash("mv DISK 'a,allow_other \\b'; mkdir 'é, d'; touch 'é, d/hidden'");
  const server = await mount(["--disk", "a,allow_other \\b", "--trace", "é, d/trace.csv"], { directory: "é, d" });
  expect(await bash("touch 'é, d/a'; ls 'é, d'; findmnt -no OPTIONS 'é, d'")).toMatch(/^a\n(?!.*allow_other)/);
  expect(await server.stop()).toContain("its own files are hidden");
  expect(mountPoints()).toEqual([]);
  expect(await bash("ls 'é, d'")).toBe("hidden\ntrace.csv\n");
});

mountTest.skipIf(process.getuid?.() !== 0)("another user cannot get in", async () => {
  chmodSync(inScratch("."), 0o755);
  const asNobody = "setpriv --reuid=65534 --regid=65534 --clear-groups";
  const stdout = await onMount(`echo one > mnt/a; ${asNobody} ls DISK; ${asNobody} cat mnt/a 2>&1 || true`);
  expect(stdout).toBe("DISK\ncat: mnt/a: Permission denied\n");
});
