import { describe, expect, test } from "bun:test";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { measure, WORKLOADS } from "../../../src/lab/bench/bench.ts";
import { ALL_ON } from "../../../src/lab/bench/configurations.ts";
import { sequentialJob } from "../../../src/lab/bench/file-workloads.ts";
import { inScratchDirectory, writeHostTree } from "../support.ts";
import { benchRows, benchTicks, binary, output, refusal } from "../user-code/support.ts";

inScratchDirectory({ withDisk: false });

describe("bench", () => {
  test("gives the same results on one core as on several", async () => {
    const words = "bench --workload put,create-50 --config all,disk-scan --seed 1,2";
    expect(await output(`${words} --jobs 3`)).toBe(await output(`${words} --jobs 1`));
  });

  test("compares the textbook policies, among which are those that the switches choose", async () => {
    const ticks = await benchTicks(
      "--workload random-readers --config all,no-scheduling,no-scan-resistance,eviction-lru,eviction-scan-resistant --disk-policy all",
    );
    expect([ticks["disk-fcfs"], ticks["disk-sptf"]]).toEqual([ticks["no-scheduling"], ticks.all]);
    expect([ticks["eviction-lru"], ticks["eviction-scan-resistant"]]).toEqual([ticks["no-scan-resistance"], ticks.all]);
    for (const name of ["sstf", "scan", "c-look"]) expect(ticks[`disk-${name}`]).toBeLessThan(ticks["disk-fcfs"]);
  });

  test("has a row for each combination of its lists", async () => {
    expect(Object.keys(await benchTicks("--workload put --no-read-ahead --cache 8,64 --eviction fifo,clock"))).toEqual([
      "no-read-ahead cache 8 eviction-fifo",
      "no-read-ahead cache 64 eviction-fifo",
      "no-read-ahead cache 8 eviction-clock",
      "no-read-ahead cache 64 eviction-clock",
    ]);
  });

  test("shows what memory and page replacement are worth to a program", async () => {
    const rows = await benchRows("--workload matmult --replacement fifo,lru --frames 8,64");
    const [fifoSmall, fifoLarge, lruSmall] = rows.map(({ pageFaults }) => pageFaults);
    expect(fifoLarge).toBeLessThan(fifoSmall / 10);
    expect(lruSmall).not.toBe(fifoSmall);
  });

  test("has a row for each disk, and compares it with that disk's alone", async () => {
    const rows = await benchRows("--workload create-50 --tracks 40,401 --fill 0,20 --out .");
    expect(rows.map(({ configuration, tracks, unix, fill }) => `${configuration} ${tracks} ${unix} ${fill}`)).toEqual([
      ...["all 40 false 0", "all 40 false 0.2", "all 401 true 0", "all 401 true 0.2"],
    ]);
    expect(new Set(rows.map(({ ticks }) => ticks)).size).toBe(4);
    const table = await output("bench --workload create-50 --size 160K,1604K --compare . --jobs 1");
    expect(table).toMatch(/^all +40 tracks, unix .* other disk .*\nall +401 tracks, unix .* same /m);
    expect(await refusal("bench --tracks 40 --size 1M", 2)).toBe("give --tracks or --size, not both");
    expect(await refusal("bench --unix --disk DISK", 2)).toBe("bench: give --disk or --unix, not both");
  });

  test("leaves out a workload that does not fit", async () => {
    const { code, stderr } = await binary("bench --workload aged,put,create-50,matmult-large --fill 85 --jobs 1");
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/^nachos: all: no room .*; left out aged, put, matmult-large\n$/),
    ]);
  });

  test("lists what is built in, and refuses what is not", async () => {
    expect(await output("bench --list")).toMatch(/classic +nachos -t\n.*plus-placement\n.*replacement-fifo\n/s);
    expect(await refusal("bench --workload clasic", 2)).toEndWith('"clasic"; did you mean classic?');
    expect(await refusal("bench --workload mine", 2)).toMatch(/must be a file or one of classic, .*, not "mine"$/);
    expect(await refusal("bench --config every", 2)).toMatch(/^--config must be one of .*, not "every"$/);
    expect(await refusal("bench --disk-policy scan --no-scheduling", 2)).toBe(
      "give --disk-policy or --no-scheduling, not both",
    );
  });

  test.each([".", "new/deeper"])("saves its three forms in %s", async (folder) => {
    const words = "bench --workload put --config all";
    expect(await output(`${words} --out ${folder}`)).toBe(readFileSync(`${folder}/bench.txt`, "utf8"));
    expect(readFileSync(`${folder}/bench.json`, "utf8")).toBe(await output(`${words} --json`));
    const csv = readFileSync(`${folder}/bench.csv`, "utf8");
    expect(csv).toBe(await output(`${words} --csv`));
    expect(csv).toStartWith(
      "workload,configuration,seed,ticks,idleTicks,floor,ratioToFloor,reads,writes,hitRate,peakSectors,",
    );
    expect(readdirSync(folder)).toHaveLength(3);
  });

  test("keeps a file's name as text, in the table and in CSV", async () => {
    const name = '=SUM(1,2) "x"\n\x1b[2J.txt';
    writeHostTree({ [name]: "mkdir d" });
    const words = ["bench", "--workload", name, "--config", "all"];
    expect(await output(words)).toStartWith('=SUM(1,2) "x"\\n\\x1b[2J.txt (seed 1)\n');
    expect((await output([...words, "--csv"])).split("\n")[1]).toStartWith(`"'=SUM(1,2) ""x""\\n\\x1b[2J.txt",all,1,`);
    expect(JSON.parse(await output([...words, "--json"]))[0].workload).toBe(name);
  });
});

describe("bench --compare", () => {
  const WORDS = "--workload create-50 --config all,none,no-skew,no-log --jobs 1";

  test("gives each row's change, and counts them", async () => {
    const [none, all, noSkew] = await benchRows(WORDS);
    const old = [{ ...none, ticks: 2 * none.ticks }, { ...all, ticks: all.ticks / 1.25 }, noSkew, { ...all, seed: 2 }];
    // As PowerShell's ">" saves it.
    writeFileSync(
      "old.json",
      Buffer.from(`\ufeff${JSON.stringify(old, undefined, 2).replaceAll("\n", "\r\n")}`, "utf16le"),
    );
    const rows = await benchRows(`${WORDS} --compare old.json`);
    expect(rows.map(({ change }) => change)).toEqual([-0.5, 0.25, 0, null]);
    const table = await output(`bench ${WORDS} --compare old.json`);
    expect(table).toMatch(/^none .* -50\.0% .*\nall .* \+25\.0% .*\nno-skew .* same .*\nno-log .* new /m);
    expect(table).toEndWith("Against old.json: 1 faster, 1 slower, 1 the same, 1 new\n");
  });

  test("knows a file however its path is spelt, and compares no runs on different disks", async () => {
    writeHostTree({ "p.ts": "export const placementPolicy = (runs) => runs[0].start;", "w.txt": "mkdir d" });
    await output("format");
    await output("bench --workload w.txt --policy p.ts --jobs 1 --out .");
    const again = `bench --workload ./w.txt --policy ${process.cwd()}/p.ts --jobs 1 --compare .`;
    expect(await output(again)).toEndWith("2 the same, 0 new\n");
    expect(await output(`${again} --disk DISK --out .`)).toEndWith("0 the same, 0 new, 2 on another disk\n");
    expect(await output(`${again} --disk DISK`)).toEndWith("2 the same, 0 new\n");
    await output("touch f");
    expect(await output(`${again} --disk DISK`)).toMatch(/^all .* other disk /m);
  });

  test.each(["bench.json", "."])("reads the old results in %p before --out replaces them", async (old) => {
    await output("bench --workload create-50 --config all --out .");
    expect(await output(`bench ${WORDS} --out . --compare ${old}`)).toEndWith("1 the same, 3 new\n");
  });

  test.each(["", "workload,ticks\n", "{}", '[{"workload":"put"}]'])("refuses %p", async (text) => {
    writeFileSync("old.json", text);
    expect(await refusal("bench --compare old.json")).toBe('old.json: not the JSON of "bench --json" or "bench --out"');
  });
});

describe("a measurement", () => {
  const sized = (size) => ({
    name: "sized",
    job: () => sequentialJob({ contents: new Uint8Array(size), chunkSize: 1000 }),
  });

  test("of a sweep is its median case, with the range of them all", () => {
    const sizes = [40_000, 12_000, 20_000];
    const sweep = { name: "sized", cases: 3, job: (_, index) => sized(sizes[index]).job() };
    const each = sizes.map((size) => measure(sized(size), ALL_ON, 1));
    const [best, median, worst] = each.sort((a, b) => a.ratioToFloor - b.ratioToFloor);
    expect(measure(sweep, ALL_ON, 1)).toEqual({
      ...median,
      bestRatio: best.ratioToFloor,
      worstRatio: worst.ratioToFloor,
    });
  });

  test("of like steps has the ticks of one", () => {
    const workload = WORKLOADS.find(({ name }) => name === "append-sync");
    const { ticks, ticksEach } = measure(workload, ALL_ON, 1);
    expect(ticksEach).toBe(Math.round(ticks / workload.job(1).operations));
  });
});
