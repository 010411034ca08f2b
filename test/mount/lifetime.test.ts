// Starting and ending a mount, and the options that it shares with other commands.

import { expect } from "bun:test";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { binaryPath } from "../support/binary.ts";
import { classicImage } from "../support/classic.ts";
import { namesIn, onImage, text } from "../support/kernel.ts";
import {
  as,
  attempt,
  bash,
  diskImage,
  expectSoundAndUnmounted,
  inScratch,
  mount,
  mountPoints,
  mountTest,
  onMount,
  python,
  rootTest,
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

mountTest.each(["SIGINT", "SIGTERM", "SIGQUIT", "SIGHUP", "fusermount3"])(
  "%s ends it, with every change kept",
  async (how) => {
    const server = await mount();
    await bash("echo one > mnt/a");
    if (how === "fusermount3") await bash("fusermount3 -u mnt");
    else server.signal(how);
    expect((await server.ended).code).toBe(0);
    expectSoundAndUnmounted();
    expect(await bash("$NACHOS cat a; ls mnt")).toBe("one\n");
  },
);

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

rootTest("another user gets in only with --allow-other, and then modes count on version 1 too", async () => {
  const look = `${as(65534)} cat mnt/a mnt/b 2>&1 || true`;
  expect(await onMount(`echo one | tee mnt/a > mnt/b; ${as(65534)} ls DISK; ${look}`)).toBe(
    "DISK\ncat: mnt/a: Permission denied\ncat: mnt/b: Permission denied\n",
  );
  expect(await onMount(`chmod 600 mnt/b; ${look}`, ["--allow-other"])).toBe("one\ncat: mnt/b: Permission denied\n");
});

mountTest("what needs version 2 is explained once", async () => {
  const server = await mount();
  await bash("cd mnt; touch a; chmod 600 a; ln a b 2>&1 || ln -s a b 2>&1 || true");
  expect((await server.stop()).match(/nachos upgrade --unix/g)).toHaveLength(2);
});

/** Stores to a shared mapping of `size` bytes, and keeps it until the file "done" appears. */
async function holdMapping(size) {
  const holder = bash(
    python(`
file = open("mnt/a", "w+b"); file.truncate(${size})
memory = mmap.mmap(file.fileno(), 0); memory[:] = b"x" * ${size}
open("started", "w")
while not os.path.exists("done"): time.sleep(0.01)
os._exit(0)`),
  );
  await bash("until test -e started; do sleep 0.01; done");
  return () => Promise.all([bash("touch done"), holder]);
}

mountTest.each(["true", "fusermount3 -u -z mnt"])("a signal keeps what a mapping holds, after %p", async (command) => {
  const server = await mount();
  const release = await holdMapping(500_000);
  await bash(command);
  server.signal("SIGTERM");
  expect((await server.ended).code).toBe(0);
  await release();
  expectSoundAndUnmounted();
  expect(await bash("$NACHOS cat a | tr -cd x | wc -c")).toBe("500000\n");
});

mountTest.each([
  ["does not fit", [], 1, /a: no space left.*mapping were lost/s],
  ["meets a power failure", ["--crash-after", "2000"], 3, /power failure/],
])("a mapping that %s at the end is not lost in silence", async (_, words, code, message) => {
  const server = await mount(words);
  const release = await holdMapping(2_000_000);
  server.signal("SIGTERM");
  expect(await server.ended).toEqual({ code, stderr: expect.stringMatching(message) });
  await release();
  expectSoundAndUnmounted();
});

mountTest.each([
  ["replaced", "cp OLD new; mv new DISK"],
  ["changed", "cp OLD DISK"],
  ["removed", "rm DISK"],
])("once the image is %s, writes and fsync fail, and the work is saved elsewhere", async (_, command) => {
  await bash("cp DISK OLD");
  for (const next of ["echo three >> mnt/a", "sync mnt/a"]) {
    const server = await mount();
    await bash("echo one > mnt/a; sync mnt/a");
    expect((await attempt(`${command}; ${next}`)).stderr).toContain("Input/output error");
    expect(await server.ended).toEqual({ code: 1, stderr: expect.stringContaining("DISK.recovered") });
    expect(mountPoints()).toEqual([]);
    const look = "test ! -e DISK || cmp OLD DISK; $NACHOS cat a --disk DISK.recovered; rm DISK.recovered; cp OLD DISK";
    expect(await bash(look)).toBe("one\n");
  }
});

mountTest("the image may be named through the mount point", async () => {
  await onMount("echo one > mnt/a; sync mnt/a", ["--disk", "mnt/../DISK"]);
});

const loopTest = rootTest.skipIf(!existsSync("/dev/loop-control"));

loopTest("when root's umount(2) returns, the image is complete and clean, and the loop device goes", async () => {
  await bash("$NACHOS format --tracks 400 --no-log --force 2>&1");
  const server = await mount();
  await bash(
    python(`
open("mnt/a", "w").write("x" * 300_000); os.mkdir("mnt/d")
import signal, threading
os.kill(${server.pid}, signal.SIGSTOP); threading.Timer(0.3, os.kill, [${server.pid}, signal.SIGCONT]).start()
assert libc.umount(b"mnt") == 0
image = open("DISK", "rb").read(); open("COPY", "wb").write(image)`),
  );
  expect((await server.ended).code).toBe(0);
  expect(await bash("cmp DISK COPY; $NACHOS cat a --disk COPY | wc -c")).toBe("300000\n");
  await bash('while losetup | grep -F "$(basename $PWD)"; do sleep 0.05; done');
});

rootTest("where there is no loop device to be had, an ordinary mount serves", async () => {
  const script = `$NACHOS mount mnt 2>/dev/null & until mountpoint -q mnt; do sleep 0.02; done
    findmnt -no FSTYPE,SOURCE mnt; echo one > mnt/a; umount mnt; wait $!; $NACHOS cat a`;
  writeFileSync(inScratch("inside.sh"), script);
  expect(await bash("unshare -Urm bash -eu inside.sh")).toBe(`fuse.nachos ${inScratch("DISK")}\none\n`);
});
