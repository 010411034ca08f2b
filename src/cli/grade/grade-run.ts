// One run of `grade`: it starts every test, and prints the marks in order as they come.

import { csvCell } from "../../host/csv.ts";
import { Grading, type Mark, type PartMarks, type TestRunner } from "../../lab/grade/grading.ts";
import { failed } from "../../lab/grade/outcome.ts";
import type { Rubric } from "../../lab/grade/rubric.ts";
import { UsageError } from "../../shell/errors.ts";
import { columns, type Output, printable } from "../../shell/io/output.ts";
import { TestProcesses } from "./processes.ts";
import { describeMark, describePart, describeTotals, gradescopeResults, headingsOf, rowOf } from "./reports.ts";
import { type Entry, entryAt, entryOrProblemAt, KERNEL_ENTRY } from "./submissions.ts";

interface GradeOptions {
  readonly kernel: boolean;
  readonly json: boolean;
  readonly csv: boolean;
  readonly test: readonly string[] | undefined;
  readonly jobs: number | undefined;
}

type Pending = ReturnType<Grading["marks"]>;

export async function gradeAll(
  output: Output,
  paths: readonly string[],
  rubric: Rubric,
  options: GradeOptions,
): Promise<void> {
  const isBatch = options.csv || paths.length + Number(options.kernel) > 1;
  if (isBatch && options.json) throw new UsageError("grade: --json is for one submission; use --csv for several");
  const entries = [...(options.kernel ? [KERNEL_ENTRY] : []), ...paths.map(isBatch ? entryOrProblemAt : entryAt)];
  const processes = new TestProcesses(options.jobs);
  const graded = entries.map((entry) => {
    const { module, problem } = entry;
    const run: TestRunner = problem ? async () => failed(problem) : processes.runnerFor(module, options.test);
    return { entry, pending: new Grading(run).marks(rubric) };
  });

  const tests = graded.flatMap(({ pending }) => pending.flatMap(({ marks }) => marks));
  let done = 0;
  const count = (): void => output.progress(`${++done} of ${tests.length} tests`);
  for (const test of tests) test.then(count, () => {});

  const rows = [headingsOf(rubric)];
  if (options.csv) output.line(headingsOf(rubric).join());
  for (const { entry, pending } of graded) {
    if (!isBatch && !options.json) return report(output, entry, pending);
    const parts = await Promise.all(
      pending.map(async ({ part, marks }) => ({ ...part, tests: await Promise.all(marks) })),
    );
    if (options.json) return output.json(gradescopeResults(entry, parts));
    const row = rowOf(entry, parts);
    rows.push(row.map(printable));
    if (options.csv) output.line(row.map(csvCell).join());
  }
  if (!options.csv) output.lines(columns(rows, `l${"r".repeat(rubric.length + 3)}`));
}

async function report(output: Output, entry: Entry, pending: Pending): Promise<void> {
  const parts: PartMarks[] = [];
  /** A cause that many tests share, such as a module that does not parse, is told once. */
  const told = new Map<string, string>();
  for (const { part, marks } of pending) {
    output.line(describePart(part));
    const tests: Mark[] = [];
    for (const coming of marks) {
      const mark = await coming;
      tests.push(mark);
      output.lines(describeMark(entry, mark, told).map(printable));
    }
    parts.push({ ...part, tests });
    output.line();
  }
  output.lines(describeTotals(parts));
}
