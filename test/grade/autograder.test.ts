// Does with the zip what Gradescope's specification says that Gradescope does.

import { expect, test } from "bun:test";
import { cpSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { $ } from "bun";
import { inScratchDirectory, writeHostTree } from "../cli/support.ts";
import { runBinary } from "../support/binary.ts";
import { STARTER } from "./support.ts";

inScratchDirectory({ withDisk: false });

test.if(process.platform === "linux" && process.arch === "x64")(
  "the autograder's scripts grade a submission",
  async () => {
    const rubric = { parts: { 0: { points: 14 }, 2: { points: 11, hidden: true }, 4: { points: 15 } } };
    writeHostTree({ "rubric.json": JSON.stringify(rubric) });
    const made = await runBinary(["grade", "--rubric", "rubric.json", "--autograder", "autograder.zip"]);
    expect(made.stdout).toContain("40 autograder points");

    mkdirSync("root/submission", { recursive: true });
    await $`unzip -q autograder.zip -d root/source`;
    const env = { PATH: process.env.PATH, AUTOGRADER: resolve("root") };
    await $`bash root/source/setup.sh`.env(env).quiet();
    cpSync("root/source/run_autograder", "root/run_autograder");
    async function results() {
      await $`./run_autograder`.cwd("root").env(env).quiet();
      return JSON.parse(readFileSync("root/results/results.json", "utf8"));
    }

    cpSync(STARTER, "root/submission/my work", { recursive: true });
    const { score, tests } = await results();
    expect(score).toBe(14);
    expect(tests[0]).toMatchObject({ number: "0.1", score: 2, max_score: 2, visibility: "visible" });
    expect(tests.find(({ number }) => number === "2.2")).toMatchObject({ score: 0, visibility: "after_published" });

    rmSync("root/submission/my work/filesys.ts");
    const empty = await results();
    expect([empty.score, empty.tests[0].output]).toEqual([0, ".: holds no filesys.ts"]);
  },
);
