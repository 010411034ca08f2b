import { expect, test } from "bun:test";
import { linkSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { version } from "../../package.json";
import { COMMANDS } from "../../src/cli/command-table.ts";
import { SWITCHES } from "../../src/cli/common-options.ts";
import { ALL_OPTIMISATIONS } from "../../src/kernel/options.ts";
import { MemorySink } from "../../src/shell/io/memory-streams.ts";
import { Output } from "../../src/shell/io/output.ts";
import { formattedImage, randomBytes } from "../support/kernel.ts";
import { diskImage, inScratchDirectory, isRefused, nachos, succeeds } from "./support.ts";

inScratchDirectory();

const traceRows = () => readFileSync("t.csv", "utf8").trimEnd().split("\n");

test("--stats goes to standard error, and --trace has a row for each request that it counts", async () => {
  writeFileSync("t.csv", "an older and much longer trace\n".repeat(100));
  const { stdout, stderr } = await nachos("mkdir d --stats --trace t.csv --no-realism");
  const [, reads, writes] = stderr.match(/^Ticks: .*\nDisk I\/O: reads (\d+), writes (\d+)\n/).map(Number);
  const [header, ...rows] = traceRows();
  expect([stdout, header, rows.length]).toEqual(["", "tick,op,sector,latency,role,path", reads + writes]);
  for (const row of rows) expect(row).toMatch(/^\d+,(read|write),\d+,500,[a-z ]+,(\/d?)?$/);
});

test("after a power failure the trace is saved, and nothing more reaches the image", async () => {
  expect((await nachos("mkdir d --crash-after 2 --trace t.csv")).code).toBe(3);
  expect(traceRows().filter((row) => row.includes("write"))).toHaveLength(2);
  const [fresh, crashed] = [formattedImage(), diskImage()];
  const sectors = Array.from({ length: 1024 }, (_, sector) => sector);
  expect(sectors.filter((sector) => !Bun.deepEquals(fresh.sector(sector), crashed.sector(sector)))).toHaveLength(2);
});

test("neither --trace nor get writes over the image, by any link", async () => {
  await succeeds("touch DISK");
  symlinkSync("DISK", "soft");
  linkSync("DISK", "hard");
  symlinkSync("new", "dangling");
  const lines = ["ls --trace DISK", "-f --trace soft", "touch a --trace hard", "get DISK", "get DISK soft", "get -r /"];
  for (const line of [...lines, "format --disk new --trace dangling"])
    await isRefused(line, 1, "the disk image itself");
});

test("a trace file that cannot be made stops the run before the disk changes", async () => {
  await isRefused("mkdir d --trace nowhere/t.csv", 1, "nowhere/t.csv: no such file or directory");
});

test("every optimisation has a switch, which reaches the kernel", async () => {
  expect(Object.keys(SWITCHES)).toEqual(Object.keys(ALL_OPTIMISATIONS));
  expect((await nachos("df --stats --cache 8")).stderr).toContain("of 8 sectors");
  expect((await nachos("mkdir a b c --stats")).stderr).toContain("commits 1,");
  expect((await nachos("mkdir d e f --stats --no-group-commit")).stderr).toContain("commits 3,");
});

test("each policy option reaches the kernel", async () => {
  writeFileSync("big", randomBytes(20_000));
  await succeeds("samples");
  const image = readFileSync("DISK");
  async function statisticsOf(line) {
    writeFileSync("DISK", image);
    const { code, stderr } = await nachos(`${line} --stats`);
    expect(code).toBe(0);
    return stderr;
  }
  expect(await statisticsOf("put big --disk-policy fcfs")).toBe(await statisticsOf("put big --no-scheduling"));
  expect(await statisticsOf("put big --disk-policy fcfs")).not.toBe(await statisticsOf("put big"));
  for (const [line, option] of [
    ["ls -lR --cache 8", "--eviction fifo"],
    ["run bin/ls", "--frames 3"],
    ["run bin/ls --frames 4", "--replacement fifo"],
  ]) {
    expect(await statisticsOf(`${line} ${option}`)).not.toBe(await statisticsOf(line));
  }
  await isRefused("ls --eviction mru", 2, "--eviction must be one of fifo, lru");
});

test("a policy that throws fails the command with one line, and the disk stays sound", async () => {
  writeFileSync("big", randomBytes(20_000));
  writeFileSync("p.ts", 'export function diskPolicy() {\n  throw new Error("oops");\n}');
  const { code, stderr } = await nachos("put big --policy p.ts");
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^nachos: .*oops.*p\.ts:2\n$/)]);
  expect(await succeeds("fsck")).toContain("sound");
});

test("the help has every command in a group, and topics for the options and flags that it only names", async () => {
  const help = await succeeds("--help");
  expect(help + (await succeeds("shell", { input: "help" }))).not.toContain("Others:");
  const topics = (await succeeds("help options")) + (await succeeds("help flags"));
  for (const item of help.split("Optimisations and policies")[1].match(/(?<= )-[-a-zA-Z]+(?=\s)/g)) {
    expect(topics).toContain(`\n  ${item} `);
  }
});

test("--help lists every command with examples, and each command has its own", async () => {
  const help = await succeeds("--help");
  expect([await succeeds([]), await succeeds("help")]).toEqual([help, help]);
  expect(help).toContain("Examples:");
  for (const { name, usage, summary } of COMMANDS) {
    expect(help).toContain(`  ${usage} `);
    expect(await succeeds(`${name} --help`)).toStartWith(summary);
  }
  expect(await succeeds("--version")).toBe(`nachos ${version}\n`);
});

test("docs/commands.md names every command and option", async () => {
  const manual = readFileSync(`${import.meta.dir}/../../docs/commands.md`, "utf8");
  const options = (await succeeds("--help")).match(/--[a-z-]+/g);
  for (const word of [...COMMANDS.map(({ name }) => name), ...options]) expect(manual).toContain(`\`${word}`);
});

test("the demo shows a crash on each side of the commit, and touches no image of the user's", async () => {
  const before = readFileSync("DISK");
  const stdout = await succeeds("demo", { env: { NACHOS_DISK: "DISK" } });
  expect(stdout).toMatch(/power failure.*\n.*\nBuy chips\.\n[\s\S]*power failure.*\n.*\nBuy chips, cheese/);
  expect([readdirSync("."), readFileSync("DISK").equals(before)]).toEqual([["DISK"], true]);
});

test("progress shows only on a terminal, and is erased before other output", () => {
  const shown = (isTerminal) => {
    const screen = new MemorySink(isTerminal);
    const output = new Output(screen, screen);
    output.progress("1 of 2");
    output.line("done");
    return screen.text;
  };
  expect([shown(false), shown(true)]).toEqual(["done\n", "\r\x1b[K1 of 2\r\x1b[Kdone\n"]);
});
