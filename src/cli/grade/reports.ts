// Marks as text, as a row of a table, and as Gradescope's results.json.

import { FIRST_TEST } from "../../lab/grade/catalogue.ts";
import { type Mark, type PartMarks, pointsOf, scoreOf, totalOf } from "../../lab/grade/grading.ts";
import { CLASSIC_TEST } from "../../lab/grade/parts/performance.ts";
import type { Rubric, RubricPart } from "../../lab/grade/rubric.ts";
import { columns, printable } from "../../shell/io/output.ts";
import { quoted } from "../lab/switches.ts";
import type { Entry } from "./submissions.ts";

const LEADERBOARD = "Ticks of -t";
/** A submission chooses the text of its own errors. */
const MOST_LINES = 80;
const LONGEST_LINE = 500;

export function describePart({ number, name, isExtra }: RubricPart): string {
  return `Part ${number}: ${name}${isExtra ? " (extra credit)" : ""}`;
}

/** `told` has the causes that have been shown, with the test that showed each. */
export function describeMark(entry: Entry, mark: Mark, told: Map<string, string>): string[] {
  const { test, score, points, outcome, isHidden } = mark;
  const verdict = outcome.hasFailed ? "FAIL" : outcome.share === 1 ? "ok" : "part";
  const heading = `  ${test.number}  ${verdict.padEnd(4)}  ${`${score} / ${points}`.padEnd(11)}  ${test.name}`;
  const cause = outcome.lines.slice(outcome.blockedBy ? 1 : 0).join("\n");
  const earlier = outcome.hasFailed ? told.get(cause) : undefined;
  if (earlier === undefined) told.set(cause, test.number);
  const brief = outcome.blockedBy ? notRun(outcome.blockedBy) : `As in test ${earlier}.`;
  const details = earlier === undefined ? detailsOf(entry, mark) : [brief];
  return [`${heading}${isHidden ? " (hidden)" : ""}`, ...details.map((line) => `         ${line}`)];
}

export function describeTotals(parts: readonly PartMarks[]): string[] {
  const { score, outOf } = totalOf(parts);
  const rows = parts.map((part) => [describePart(part), String(scoreOf(part.tests)), `/ ${pointsOf(part.tests)}`]);
  return columns([...rows, ["Total", String(score), `/ ${outOf}`]], "lrl");
}

export function headingsOf(rubric: Rubric): string[] {
  return ["submission", "score", "out of", ...rubric.map(({ number }) => `part ${number}`), "ticks of -t", "failed"];
}

export function rowOf({ name }: Entry, parts: readonly PartMarks[]): string[] {
  const { score, outOf } = totalOf(parts);
  const failures = parts.flatMap(({ tests }) => tests).filter(({ outcome }) => outcome.share === 0);
  const [first] = failures;
  // A word before the numbers keeps a spreadsheet from reading "1.4" as a number or a date.
  const numbers = first && `tests ${failures.map(({ test }) => test.number).join(" ")}`;
  const cause = first?.test.number === FIRST_TEST ? first.outcome.lines[0]?.slice(0, LONGEST_LINE) : numbers;
  const figures = [score, outOf, ...parts.map(({ tests }) => scoreOf(tests)), classicMark(parts)?.outcome.ticks ?? ""];
  return [name, ...figures.map(String), cause ?? ""];
}

/**
 * A hidden test is shown once the grades are published: Gradescope's "hidden" is only for tests without points. Its
 * details appear nowhere else.
 */
export function gradescopeResults(entry: Entry, parts: readonly PartMarks[]): object {
  const classic = classicMark(parts);
  const ticks = classic?.isHidden ? undefined : classic?.outcome.ticks;
  const hidden = parts.flatMap(({ tests }) => tests).flatMap(({ test, isHidden }) => (isHidden ? test.number : []));
  const outputOf = (mark: Mark): string[] => {
    const { blockedBy = "" } = mark.outcome;
    return hidden.includes(blockedBy) && !mark.isHidden ? [notRun(blockedBy)] : detailsOf(entry, mark);
  };
  return {
    score: totalOf(parts).score,
    tests: parts.flatMap((part) =>
      part.tests.map((mark) => ({
        number: mark.test.number,
        name: mark.test.name,
        score: mark.score,
        max_score: mark.points,
        status: mark.outcome.hasFailed ? "failed" : "passed",
        output: outputOf(mark).map(printable).join("\n"),
        output_format: "text",
        tags: [describePart(part)],
        visibility: mark.isHidden ? "after_published" : "visible",
      })),
    ),
    leaderboard: ticks === undefined ? [] : [{ name: LEADERBOARD, value: ticks, order: "asc" }],
  };
}

function notRun(blocker: string): string {
  return `Not run, because test ${blocker} fails.`;
}

function classicMark(parts: readonly PartMarks[]): Mark | undefined {
  return parts.flatMap(({ tests }) => tests).find(({ test }) => test.number === CLASSIC_TEST);
}

function detailsOf({ module, problem }: Entry, { test, outcome, seed }: Mark): string[] {
  const lines = outcome.lines.slice(0, MOST_LINES).map((line) => line.slice(0, LONGEST_LINE));
  if (!outcome.hasFailed || problem !== undefined) return lines;
  const submission = module === undefined ? "--kernel" : quoted(module.replace(/^-/, "./-"));
  return [...lines, `Replay: nachos grade ${submission} --test ${test.number} --seed ${seed}`];
}
