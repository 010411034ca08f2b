// Calls and results as a student would write and read them.

import type { Result, Step } from "../model/calls.ts";
import { describeBytes } from "../model/contents.ts";
import type { BegunCall, CallRecord } from "../model/history.ts";
import type { Script } from "../model/scripts.ts";

const MOST_LINES = 24;

export function describeCall(call: Step): string {
  if ("handle" in call) {
    const at = "at" in call ? call.at : undefined;
    const first = "data" in call ? describeResult(describeBytes(call.data)) : "count" in call ? call.count : undefined;
    const operands = [first, at, "to" in call ? call.to : undefined].filter((operand) => operand !== undefined);
    return `${call.handle}.${call.op}${at === undefined ? "" : "At"}(${operands.join(", ")})`;
  }
  const operands = "path" in call ? [JSON.stringify(call.path), ...("size" in call ? [call.size] : [])] : [];
  return `${"as" in call ? `${call.as} = ` : ""}${call.op}(${operands.join(", ")})`;
}

/** Bytes are shown by their count and a hash. */
export function describeResult(result: Result): string {
  if (result === "") return "no entries";
  return result
    .replace(/\b0 bytes #0$/, "no bytes")
    .replace(/ bytes #0$/, " zeros")
    .replace(/^1 (byte|zero)s/, "1 $1");
}

/** The calls that make a file and write all of it become one line. */
export function describeScript(script: Script): string[] {
  const text = script.map((call) => `  ${describeCall(call)}\n`).join("");
  const wholeFile =
    /(create\((".*"), ([1-9]\d*)\))\n {2}(\S+) = open\(\2\)\n((?: {2}\4\.write\(.*\n)+) {2}\4\.close\(\)/g;
  const condensed = text.replace(wholeFile, "$1, and open, write to the end, close");
  return abridged(condensed.split("\n").slice(0, -1));
}

/** With several threads, each line starts with the places of the call's beginning and return among all such events. */
export function describeCalls(given: readonly (CallRecord | BegunCall)[], marked: readonly BegunCall[]): string[] {
  const calls = given.filter(({ call }) => call.op !== "fork").sort((a, b) => a.started.order - b.started.order);
  const hasThreads = new Set(calls.map(({ thread }) => thread)).size > 1;
  const events = calls.flatMap((each) => [each.started.order, ...("returned" in each ? [each.returned.order] : [])]);
  const placeOf = (order: number): number => events.filter((other) => other <= order).length;
  const lines = calls.map((each) => {
    const span = `${placeOf(each.started.order)}-${"returned" in each ? placeOf(each.returned.order) : ""}`;
    const when = hasThreads ? `${span.padEnd(6)} thread ${each.thread}: ` : "";
    const result = "result" in each ? `-> ${describeResult(each.result)}` : "never returned";
    return `${marked.includes(each) ? ">" : " "} ${when}${describeCall(each.call)} ${result}`;
  });
  const heading = hasThreads ? "The calls, with the order in which they began and returned:" : "The calls:";
  return lines.length === 0 ? [] : [heading, ...abridged(lines)];
}

/** Keeps the first few lines, and those that lead up to the last one that is marked. */
function abridged(lines: readonly string[]): string[] {
  if (lines.length <= MOST_LINES) return [...lines];
  const marked = lines.findLastIndex((line) => line.startsWith(">"));
  const end = marked < 0 ? lines.length : Math.max(marked + 1, MOST_LINES);
  const [head, tail] = [MOST_LINES / 3, end - (2 * MOST_LINES) / 3];
  const gap = (count: number): string[] => (count > 0 ? [`  ... ${count} more ...`] : []);
  return [...lines.slice(0, head), ...gap(tail - head), ...lines.slice(tail, end), ...gap(lines.length - end)];
}
