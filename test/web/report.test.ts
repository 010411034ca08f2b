import { describe, expect, test } from "bun:test";
import { linkSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { DiskImage } from "../../src/index.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { contentsOf } from "../../src/offline/inspect/disk-contents.ts";
import { pageOf } from "../../src/web/page.ts";
import { diskDataOf } from "../../src/web/report/report-data.ts";
import { sampleDisk } from "../../src/web/report/sample-disk.ts";
import { hostTree, inScratchDirectory, isRefused, nachos, succeeds } from "../cli/support.ts";
import { runBinary } from "../support/binary.ts";
import { classicImage } from "../support/classic.ts";
import { randomBytes } from "../support/kernel.ts";

const TRACE = "tick,op,sector,latency\n0,read,0,500\n";

describe("the page", () => {
  test("keeps its data, its script and its notices from ending their elements", () => {
    const text = "</ScRipt><!--";
    const page = [...pageOf("title", { script: `"${text}"`, style: "", notices: text }, [text])].join("");
    expect(page.match(/<\/script|<!--/gi)).toEqual(Array(4).fill("</script"));
  });

  test("shows the characters of a name that are invisible or reorder text", () => {
    const { uses } = diskDataOf("disk", contentsOf(classicImage([["a\n\u202eb", randomBytes(1)]])));
    expect(uses).toContainEqual({ role: "data", path: "/a\\u{a}\\u{202e}b" });
  });
});

describe("the disk's contents", () => {
  test("the sample is sound, and has every kind of metadata", () => {
    const { problems, sectors } = checkImage(sampleDisk());
    expect(problems).toEqual([]);
    const roles = [...new Set(sectors.map(({ role }) => role))];
    expect(roles).toEqual(expect.arrayContaining(["directory node", "long name", "index", "log", "data", "free"]));
  });

  test("a classic disk has a role for each sector in use", () => {
    const { sectors, freeSectors } = contentsOf(classicImage([["old", randomBytes(200)]]));
    expect(sectors.slice(0, 9).map(({ role, path = "-" }) => `${role} ${path}`)).toEqual([
      ...["free map -", "directory header /", "free map -", "directory node /", "directory node /"],
      ...["file header /old", "data /old", "data /old", "free -"],
    ]);
    expect(sectors.filter(({ role }) => role === "free")).toHaveLength(freeSectors);
  });
});

describe("nachos report", () => {
  inScratchDirectory();

  test("writes report.html from a sample, and ignores the default disk", async () => {
    writeFileSync("DISK", "not an image");
    writeFileSync("report.html", "an older report");
    const { code, stdout } = await runBinary(["report"], { cwd: process.cwd() });
    expect({ code, stdout }).toEqual({ code: 0, stdout: "Wrote report.html; open it in a browser.\n" });
    const page = readFileSync("report.html", "utf8");
    expect(page).toContain("/home/thesis.tex");
    expect(page).toMatch(/Chart\.js Contributors\s+Permission is hereby granted/);
  });

  test("shows the user's image and trace, with progress on a terminal, and changes neither", async () => {
    await succeeds("touch my-own-file --trace trace.csv");
    writeFileSync(
      "trace.csv",
      Buffer.from(`\ufeff${readFileSync("trace.csv", "utf8")}`.replaceAll("\n", "\r\n"), "utf16le"),
    );
    const before = hostTree(".");
    const line = "report mine.html --disk DISK --trace trace.csv --workload create-50";
    expect((await nachos(line, { isTerminal: true })).stderr).toMatch(/1 of \d+: /);
    const { "mine.html": page, ...others } = hostTree(".");
    expect(others).toEqual(before);
    expect(page).toContain("/my-own-file");
    expect(page).toContain("your trace: trace.csv");
  });

  test("measures the user's script on a copy of their disk, and their policy beside the built-in one", async () => {
    await succeeds("put - old", { input: "x".repeat(9000) });
    writeFileSync("job.txt", "mkdir d\nmv old d\ncat d/old\n");
    writeFileSync("last.ts", "export const diskPolicy = (queue) => queue.length - 1;");
    const before = readFileSync("DISK");
    await succeeds("report --workload job.txt --disk DISK --policy last.ts");
    expect(readFileSync("DISK")).toEqual(before);

    const { bench, scenes } = JSON.parse(readFileSync("report.html", "utf8").match(/id="data">(.*)<\/script>/)[1]);
    const ticks = [];
    for (const options of ["", " --policy last.ts"]) {
      writeFileSync("DISK", before);
      ticks.push(Number((await nachos(`shell job.txt --stats${options}`)).stderr.match(/total (\d+)/)[1]));
    }
    expect(bench.rows.map(({ name, on, withPolicies }) => [name, on.ticks, withPolicies.ticks])).toEqual([
      ["job.txt", ...ticks],
    ]);
    expect(scenes[0].runs.map(({ path }) => path.end).slice(1)).toEqual(ticks);
  });

  test("never writes over the image or the trace, by any name", async () => {
    writeFileSync("trace.csv", TRACE);
    symlinkSync("DISK", "disk.html");
    linkSync("trace.csv", "trace.html");
    await isRefused("report disk.html", 1, "disk.html: this is the disk image itself");
    await isRefused("report trace.html --trace trace.csv", 1, "trace.html: this is the trace itself");
    await isRefused("report trace.csv", 1, "trace.csv: only an .html file is overwritten");
  });

  test.each([
    ["report --disk missing", 1, "missing: no such image"],
    ["report --disk blank", 1, "blank: "],
    ["report --trace missing", 1, "missing: no such file"],
    ["report --trace .", 1, "(EISDIR)"],
    ["report --trace DISK", 1, "DISK: line 1: expected the header"],
    ["report --trace bad.csv", 1, 'bad.csv: line 3: op must be read or write, not "seek"'],
    ["report nowhere/page.html", 1, "nowhere/page.html: no such file"],
    ["report .", 1, ".: is a directory"],
    ["report --workload missing.txt", 1, "missing.txt: no such file"],
    ["report --workload bad.csv", 1, "bad.csv, line 1: unknown command"],
    ["report --no-read-ahead", 2, "--no-read-ahead has no effect here"],
  ])("refuses %s", async (line, code, message) => {
    writeFileSync("blank", DiskImage.blank().bytes);
    writeFileSync("bad.csv", `${TRACE}500,seek,1,500\n`);
    await isRefused(line, code, message);
  });
});
