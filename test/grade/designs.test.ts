// A correct file system loses nothing in the parts that it has, however it is built.

import { expect, test } from "bun:test";
import { inScratchDirectory, writeHostTree } from "../cli/support.ts";
import { runBinary } from "../support/binary.ts";
import { MISTAKES } from "./mistakes.ts";
import { DESIGNS, edited, graded, SOLUTION, STARTER } from "./support.ts";

inScratchDirectory({ withDisk: false });

const ALL_BUT_PART_4 = [0, 1, 2, 3, 5, 6];
const SEEDS = ["1", "20260"];

test.each(
  SEEDS.flatMap((seed) => [
    ["this project's kernel", seed, "--kernel"],
    ["the solution", seed, SOLUTION],
    ["shadow paging", seed, `${DESIGNS}/shadow.ts`],
  ]),
)("%s gets full marks but in part 4, with seed %s", async (_, seed, submission) => {
  const results = await graded(submission, "--seed", seed);
  expect(results.failed).toEqual([]);
  expect(ALL_BUT_PART_4.map(results.lostIn)).toEqual([0, 0, 0, 0, 0, 0]);
});

test.each(SEEDS)("a FAT under one lock, without parts 3 and 5, gets the rest, with seed %s", async (seed) => {
  const { failed, scoreOf } = await graded(`${DESIGNS}/fat.ts`, "--seed", seed);
  expect(failed.filter((number) => !/^[35]/.test(number))).toEqual(["4.2", "6.4", "6.5", "6.6"]);
  expect([scoreOf(3), scoreOf(5)]).toEqual([0, 0]);
});

test("the starter passes the basics, and fails what it lacks", async () => {
  const results = await graded(STARTER);
  expect(results.lostIn(0)).toBe(0);
  expect(results.tests.filter(({ number, score }) => number > "1" && score > 0).map(({ number }) => number)).toEqual([
    "1.1",
  ]);
});

test.each([
  ["filesys", "list", ["0.5", "5.4"]],
  ["filesys", "chdir", ["5.3", "5.7"]],
  ["filesys", "rmdir", ["5.6", "5.7", "5.8"]],
  ["filesys", "unmount", ["0.3"]],
  ["openfile", "seek", ["0.4", "3.2"]],
  ["openfile", "length", ["0.4", "3.2", "3.3"]],
])("without %s's %s, only the tests that need it fail", async (file, call, expected) => {
  const { failed } = await graded(edited(SOLUTION, "lacking", file, `*${call}(`, `*no_${call}(`));
  expect(failed).toEqual(expected);
});

test("without sync, only the test that needs it fails", async () => {
  const edits = ["filesys", "*sync(", "*commit(", "filesys", "this.sync()", "this.commit()"];
  expect((await graded(edited(SOLUTION, "lacking", ...edits))).failed).toEqual(["6.2"]);
});

test.each([
  [
    "sync returns while its last write is under way",
    "6.2",
    "of writes) yield* disk.write(sector, bytes);",
    "of writes) disk.startWrite(sector, bytes);",
  ],
  [
    "sync only waits for one that began earlier",
    "6.6",
    "    sync,",
    `*sync() {
      if (this.isSyncing) return yield* flushing.hold(machine.yield());
      this.isSyncing = true;
      yield* sync();
      this.isSyncing = false;
    },`,
  ],
])("shadow paging whose %s fails test %s", async (_, number, ...edit) => {
  const mistaken = `${edited(DESIGNS, "mistaken", "shadow", ...edit)}/shadow.ts`;
  const { failed, outputOf } = await graded(mistaken, "--test", `6.1,${number}`);
  expect(failed).toEqual([number]);
  expect(outputOf(number)).toMatch(/By what had been synced.*\nIt lacks a call that had returned before a sync began/);
});

test.each(["stress --runs 2", "crashtest --workload overwrites"])(
  "%s takes a submission's folder for its module, as grade does",
  async (line) => {
    edited(SOLUTION, "mine/inside");
    writeHostTree({ "empty/notes": "" });
    const on = (path) => runBinary([...line.split(" "), "--filesystem", path]);
    const ofModule = await on("mine/inside/filesys.ts");
    expect(ofModule.code).toBe(0);
    expect(await on("mine")).toEqual(ofModule);
    expect(await on("empty")).toMatchObject({ code: 1, stderr: expect.stringContaining("empty: holds no filesys.ts") });
  },
);

test("one that lets a handle be closed twice, and does no harm by it, pays for that only in part 0", async () => {
  const edit = ["openfile", "*closeLocked(): Op {", "*closeLocked(): Op { if (this.isClosed) return;"];
  expect((await graded(edited(SOLUTION, "mistaken", ...edit), "--part", "0,1")).failed).toEqual(["0.4"]);
});

test("one that frees an open file when it is removed pays for that only in part 1", async () => {
  const [, , ...edits] = MISTAKES.find(([, name]) => name === "remove frees an open file at once");
  const { failed } = await graded(edited(SOLUTION, "mistaken", ...edits), "--part", "0,2,3,5,6");
  expect(failed).toEqual([]);
});

test.each([
  ["files of more than 3,840 bytes", /^(2|4\.2)/, ["filehdr", "length > MAX_FILE_SIZE", "length > 3840"]],
  [
    "files and directories that grow",
    /^(3|4\.2)/,
    [
      ...["file", "checkFileSize(position + data.length);"],
      "if (position + data.length > (yield* this.header.length())) checkFileSize(Infinity);",
      ...["directory", "return free ? free.position"],
      "if (!free && (yield* this.file.header.length()) >= 160) throw new FsError('ENOSPC'); return free ? free.position",
    ],
  ],
])("without %s, the other parts lose nothing", async (_, own, edits) => {
  const { failed, tests } = await graded(edited(SOLUTION, "lacking", ...edits));
  expect(failed).toEqual(tests.map(({ number }) => number).filter((number) => own.test(number)));
});

test("a torn write is shown by its ranges", async () => {
  const { outputOf } = await graded(`${DESIGNS}/fat.ts`, "--test", "6.5");
  expect(outputOf("6.5")).toMatch(/Its bytes are: 0-127 new, 128-1499 old/);
});

test("the results are the same on one core as on several, failures included", async () => {
  const [one, three] = [await graded(STARTER, "--jobs", "1"), await graded(STARTER, "--jobs", "3")];
  expect(one.tests).toEqual(three.tests);
});

test.each([SOLUTION, `${DESIGNS}/shadow.ts`].map((path) => path.replace(/solution$/, "solution/filesys.ts")))(
  "stress and crashtest find nothing in %s",
  async (path) => {
    expect((await runBinary(["stress", "--filesystem", path, "--runs", "100"])).stdout).toContain("no violation");
    expect((await runBinary(["crashtest", "--filesystem", path, "--runs", "2"])).stdout).toContain(" 0 violations");
  },
);
