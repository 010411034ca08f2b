// What the grader does not ask of the worked solution.

import { expect, test } from "bun:test";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as solution from "../../assignment/solution/filesys.ts";
import { loadSubmission } from "../../src/cli/filesystem/submission.ts";
import { Random } from "../../src/hal/random.ts";
import { DiskImage } from "../../src/index.ts";
import { CourseKernel } from "../../src/lab/course/course-kernel.ts";
import { readWhole, writeWhole } from "../../src/lab/course/whole-files.ts";
import { classicTest, performanceTest } from "../../src/lab/performance-test.ts";
import { inScratchDirectory } from "../cli/support.ts";

inScratchDirectory({ withDisk: false });

function ticksOf(submission) {
  const kernel = new CourseKernel(submission, DiskImage.blank(), { format: true });
  kernel.run(performanceTest(kernel.fileSystem, { ...classicTest(), chunkSize: 50 }));
  return kernel.halt().ticks.total;
}

test("each technique of part 4 earns ticks on the file of -t, written in larger pieces to save time", () => {
  cpSync(join(import.meta.dir, "../../assignment/solution"), ".", { recursive: true });
  const tuning = readFileSync("tuning.ts", "utf8");
  const switches = tuning.match(/\w+: boolean = true/g);
  const withAll = ticksOf(solution);
  const idle = switches.filter((line) => {
    writeFileSync("tuning.ts", tuning.replace(line, line.replace("true", "false")));
    return ticksOf(loadSubmission("filesys.ts")) <= withAll;
  });
  expect([switches.length, idle]).toEqual([6, []]);
});

test("more threads than the cache has buffers all finish, with their own bytes", () => {
  const kernel = new CourseKernel(solution, DiskImage.blank(), { format: true, seed: 1, realism: false });
  function* work(path, contents) {
    yield* writeWhole(kernel.fileSystem, path, contents);
    expect(yield* readWhole(kernel.fileSystem, path)).toEqual(contents);
  }
  function* main() {
    for (let index = 0; index < 100; index++)
      yield* kernel.fork("worker", work(`f${index}`, new Random(index).bytes(300)));
  }
  kernel.run(main());
  expect(kernel.run(kernel.fileSystem.list())).toHaveLength(100);
});
