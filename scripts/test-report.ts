// Runs `bun test`, shows how far it has got, and ends with a table of the parts of the assignment.
//
//   bun scripts/test-report.ts [--junit FILE] ARGUMENTS-OF-BUN-TEST...

import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { processHost } from "../src/host/streams.ts";
import { Output } from "../src/shell/io/output.ts";
import { linesOf } from "../src/shell/syntax/script-lines.ts";
import { resultsOf, tableOf } from "./test-report/table.ts";

/** As test/lab/assignment.test.ts prints them. */
const TICKS_LINE = /^Ticks of (.+): (\d+)$/;
const FILE_LINE = /^(\S+\.test\.\w+):$/;

const words = process.argv.slice(2);
const scratch = mkdtempSync(join(tmpdir(), "nachos-report-"));
const junit = (words[0] === "--junit" && words.splice(0, 2)[1]) || join(scratch, "junit.xml");
const { stdout, stderr } = processHost();
const output = new Output(stdout, stderr);
const ticks = new Map<string, number>();

// A run that stops early must not be credited with the last one's results.
if (existsSync(junit)) await Bun.write(junit, "");
const run = Bun.spawn([process.execPath, "test", "--reporter=junit", `--reporter-outfile=${junit}`, ...words], {
  env: { ...process.env, FORCE_COLOR: undefined },
  stdio: ["inherit", "inherit", "pipe"],
});
// Ctrl-C reaches the tests too, and this ends when they have.
for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => run.kill(signal));
await follow(run.stderr);
process.exitCode = await run.exited;

const report = existsSync(junit) ? readFileSync(junit, "utf8") : "";
rmSync(scratch, { recursive: true });
if (report !== "") output.lines(["", ...tableOf(resultsOf(report), ticks)]);

/** Passes on all but the lines of tests that went well. A log gets a line for each file, and a terminal a counter. */
async function follow(stream: ReadableStream<Uint8Array>): Promise<void> {
  const reader = stream.getReader();
  let [passed, failed, file, shownFile] = [0, 0, "", ""];
  let blankLines = "";
  const files = new Set<string>();
  for await (const line of linesOf({ isTerminal: false, read: async () => (await reader.read()).value })) {
    const [, benchmark, count] = TICKS_LINE.exec(line) ?? [];
    const started = FILE_LINE.exec(line)?.[1];
    if (line.startsWith("(fail) ")) failed++;

    if (line.startsWith("(pass) ")) passed++;
    else if (benchmark !== undefined) ticks.set(benchmark, Number(count));
    else if (started !== undefined) {
      file = started;
      // Files that run side by side take turns, and bun names one at each turn.
      if (!stderr.isTerminal && !files.has(file)) output.note(`${file} (so far ${passed} passed, ${failed} failed)`);
      files.add(file);
    } else if (line !== "" && !/^\((skip|todo)\) /.test(line)) {
      // The closing counts belong to no file.
      if (/^ \d+ pass$/.test(line)) shownFile = file;
      output.endProgress();
      stderr.write(`${file !== shownFile ? `\n${file}:\n` : blankLines}${line}\n`);
      shownFile = file;
    }
    blankLines = line === "" ? "\n" : "";
    output.progress(`${passed} passed, ${failed} failed: ${file}`);
  }
  output.endProgress();
}
