// A call of a function* does nothing without its yield*, and nothing at run time can tell that it was left out. So the
// student's source is searched for the slip. The search knows names and not types, which makes what it finds a hint.

import { readFileSync } from "node:fs";
import { placeOf } from "../user-code/blame.ts";

export interface ForgottenYield {
  readonly message: string;
  /** The call is thrown away. One that is kept in a variable may be meant to be run later. */
  readonly isDiscarded: boolean;
}

const MACHINE_CALLS = "read write wait sleep fork yield acquire release hold P V signal broadcast".split(" ");
const BUILT_IN_OBJECTS = [Array, Map, Set, Uint8Array, DataView, String, RegExp, TextEncoder, TextDecoder];

const COMMENT_OR_STRING = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\.|[^`\\])*`/g;
const GENERATOR = /(?:\bfunction\s*|^[ \t]*(?:(?:private|protected|public|static|override) +)*)\*\s*([\w$#]+)\s*[(<]/gm;
const OTHER_FUNCTION =
  /\bfunction\s+([\w$]+)|^[ \t]*(?:(?:private|protected|public|static|override) +)*([\w$#]+)(?:<.*>)?\(.*\)(?::.*)? *\{/gm;
/** A statement that starts with a call, perhaps after `if (...)`, `for (...)` or `else`, or that stores one. */
const CALL =
  /(?:^|[;{}]|\belse\b|\b(?:if|for|while) *\(.*\))\s*(?<store>(?:const|let|var) +[\w$]+(?::[^=\n]+)? *= *)?(?<target>(?:[\w$#]+[?!]?\.)*)(?<name>[\w$#]+)\((?=.*\);?[ \t\r]*$)/gm;
const BARE_YIELD = /\byield +(?:[\w$#]+[?!]?\.)*([\w$#]+)\(/g;

export function forgottenYieldsIn(files: readonly string[]): ForgottenYield[] {
  const sources = files.map((file) => ({ file, code: codeOf(file) }));
  const namesFor = (pattern: RegExp): string[] =>
    sources.flatMap(({ code }) => Array.from(code.matchAll(pattern), (match) => match[1] ?? match[2] ?? ""));
  const generators = new Set([...MACHINE_CALLS, ...namesFor(GENERATOR)]);
  for (const name of namesFor(OTHER_FUNCTION)) generators.delete(name);

  const withoutStar = sources.flatMap(({ file, code }) =>
    [...code.matchAll(BARE_YIELD)]
      .filter(({ 1: name = "" }) => generators.has(name))
      .map(({ index }) => ({ message: `${placeAt(file, code, index)}: yield needs its * here`, isDiscarded: false })),
  );
  const withoutYield = sources.flatMap(({ file, code }) =>
    [...code.matchAll(CALL)].flatMap(({ 0: text, index, groups: { store, target = "", name = "" } = {} }) => {
      const mayBeBuiltIn = target !== "this." && BUILT_IN_OBJECTS.some(({ prototype }) => name in prototype);
      if (!generators.has(name) || mayBeBuiltIn || /^(console|process)\./.test(target)) return [];
      const end = index + text.length;
      // A line that goes on with an expression, as after `=>` or `yield*`, starts no statement.
      const before = code.slice(0, end - `${store ?? ""}${target}${name}(`.length).trimEnd();
      if (/[=>*(,?:|&[]$|\breturn$/.test(before)) return [];
      const place = placeAt(file, code, end);
      return { message: `${place}: ${target}${name}(...) does nothing without yield* before it`, isDiscarded: !store };
    }),
  );
  return [...withoutStar, ...withoutYield];
}

function placeAt(file: string, code: string, index: number): string {
  return placeOf(file, code.slice(0, index).split("\n").length);
}

/** Comments and strings become blanks, and every line stays where it is. */
function codeOf(file: string): string {
  return readFileSync(file, "utf8").replace(COMMENT_OR_STRING, (text) => text.replace(/[^\n]/g, " "));
}
