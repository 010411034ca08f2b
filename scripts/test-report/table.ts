// Sorts the tests of a JUnit report under the parts of the assignment.

import { XML } from "bun";
import { columns } from "../../src/shell/io/output.ts";

const OUTCOMES = ["passed", "failed", "skipped"] as const;
const OTHER = "Other";
const BENCHMARKS = ["nachos -t", "matmult"];

/** Each is matched against "FILE > DESCRIBE > NAME". A test counts once, under the first part that matches. */
const PARTS: Readonly<Record<string, RegExp>> = {
  Synchronization: /^test\/(threads\/|(fs|storage)\/\S*(concurren|contention|compet|gate|lock\b)|lab\/(stress|model))/,
  "Large files":
    /^test\/fs\/(\S*(large|extent)|(files|properties)\S* > .*(one file holds|index sectors|a header maps))/,
  "Extensible files": /^test\/fs\/(files|\S*(space|alloc|remap))/,
  Performance:
    /^test\/(lab\/(tick-targets|assignment|bench)|kernel\/polic|vm\/(paging|replace)|storage\/\S*(cache|disk|polic|ahead|behind))/,
  Hierarchy: /^test\/fs\/(director|path|like-unix|properties)/,
  "Crash recovery":
    /^test\/(lab\/crash|storage\/\S*(log|commit|journal)|fs\/\S*(damage|crash|recover)|offline\/(check|rebuild))/,
};

export interface Result {
  readonly title: string;
  readonly outcome: (typeof OUTCOMES)[number];
}

export function resultsOf(junit: string): Result[] {
  return resultsIn(XML.parse(junit, { compact: false }), []);
}

function resultsIn({ name: tag, attributes, children }: XML.Node, path: readonly string[]): Result[] {
  const elements = children.filter((child) => typeof child === "object" && "name" in child);
  const inner = tag === "testsuites" ? path : [...path, attributes.name ?? ""];
  if (tag !== "testcase") return elements.flatMap((element) => resultsIn(element, inner));
  const has = (...tags: string[]): boolean => elements.some(({ name }) => tags.includes(name));
  return [
    { title: inner.join(" > "), outcome: has("failure", "error") ? "failed" : has("skipped") ? "skipped" : "passed" },
  ];
}

export function tableOf(results: readonly Result[], ticks: ReadonlyMap<string, number>): string[] {
  const parts = Object.entries(PARTS);
  const byPart = Map.groupBy(results, ({ title }) => parts.find(([, pattern]) => pattern.test(title))?.[0] ?? OTHER);
  const row = (label: string, group: readonly Result[] = []): string[] => [
    label,
    ...OUTCOMES.map((wanted) => String(group.filter(({ outcome }) => outcome === wanted).length)),
  ];
  const tests = [
    ["Part", "Passed", "Failed", "Skipped"],
    ...parts.map(([part], index) => row(`${index + 1}. ${part}`, byPart.get(part))),
    row(OTHER, byPart.get(OTHER)),
    row("All", results),
  ];
  const benchmarks = BENCHMARKS.map((name) => [name, ticks.get(name)?.toLocaleString("en-US") ?? "not measured"]);
  return [...columns(tests, "lrrr"), "", ...columns([["Benchmark", "Ticks"], ...benchmarks], "lr")];
}
