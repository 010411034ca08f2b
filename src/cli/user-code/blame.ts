// Turns whatever the user's code threw into a failure that starts with their file and line.

import { existsSync, readFileSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import { PolicyError } from "../../kernel/policy-guard.ts";
import { Failure } from "../../shell/errors.ts";

const OWN_SOURCE = (Bun.isStandaloneExecutable ? import.meta.dir : resolve(import.meta.dir, "../..")) + sep;
const MOST_CALLERS = 3;
const MISSING_STAR = 'yield* works only directly inside a generator: write "function*", with the star, and no arrow';
/** Only a Worker can meet this: it has modules of its own, and those of this program are out of its reach. */
export const NO_LIBRARY = /Cannot find (package|module) .nachos. from/;
/** What to say in place of a message of the runtime that would not help. */
const REWORDINGS: readonly (readonly [RegExp, string])[] = [
  [/^"yield" is a reserved word|^yield is not defined|^Cannot use "yield" outside/, MISSING_STAR],
  [NO_LIBRARY, 'a Worker cannot import "nachos"; start that module with fork, of node:child_process'],
  [/outside of the test runner|"bun test"/, "nachos has no test runner; make your checks with node:assert"],
];

/** `path` is the module that was named on the command line. It stands in when the error does not tell its place. */
export function blamed(error: unknown, path: string): Failure {
  // A file with several syntax errors: the later ones often follow from the first.
  if (error instanceof AggregateError && error.errors[0] instanceof BuildMessage) return blamed(error.errors[0], path);
  const [place = path, ...callers] = placesOf(error, path);
  const trail = callers.length > 0 ? ` (called from ${callers.slice(0, MOST_CALLERS).join(", ")})` : "";
  return new Failure(`${place}: ${describe(error)}${trail}`, { cause: error });
}

/** Each "file:line" of the user's that led to the error, innermost first. */
export function placesOf(error: unknown, path: string): string[] {
  if (error instanceof BuildMessage) return error.position ? [placeOf(error.position.file, error.position.line)] : [];
  if (error instanceof ResolveMessage) return placesMentioning(error.specifier, error.referrer);
  if (!(error instanceof Error)) return [];
  // The kernel reports a policy's error later, from somewhere else.
  if (error instanceof PolicyError && error.cause instanceof Error) return placesOf(error.cause, path);
  const missingExport = error instanceof SyntaxError && /^Export named '(.+?)' not found/.exec(error.message)?.[1];
  if (missingExport) return placesMentioning(missingExport, path);

  const frames = (error.stack ?? "").matchAll(/^ {4}at (?:[^(/\\]* \((.+):(\d+):\d+\)|(.+):(\d+):\d+)$/gm);
  const places = Array.from(frames, (frame) => ({
    file: frame[1] ?? frame[3] ?? "",
    line: Number(frame[2] ?? frame[4]),
  }))
    .filter(({ file }) => isAbsolute(file) && !resolve(file).startsWith(OWN_SOURCE))
    .map(({ file, line }) => placeOf(file, line));
  return [...new Set(places)];
}

/** A failed import comes without a line, so it is looked for. */
function placesMentioning(word: string, file: string): string[] {
  if (!existsSync(file)) return [];
  const mention = new RegExp(`^(?!\\s*(//|/?\\*)).*(?<![\\w$])${RegExp.escape(word)}(?![\\w$])`);
  const lines = readFileSync(file, "utf8").split("\n");
  const index = lines.findIndex((line) => mention.test(line));
  return index < 0 ? [] : [placeOf(file, index + 1)];
}

export function placeOf(file: string, line: number): string {
  const nearby = relative(".", file);
  return `${nearby.startsWith(`..${sep}`) ? file : nearby}:${line}`;
}

function describe(error: unknown): string {
  const message = error instanceof Error || error instanceof BuildMessage ? error.message : "";
  const [, reworded] = REWORDINGS.find(([pattern]) => pattern.test(message)) ?? [];
  if (reworded !== undefined) return reworded;
  if (error instanceof BuildMessage) return `syntax error: ${error.message}`;
  if (error instanceof ResolveMessage) return `cannot find "${error.specifier}"`;
  if (!(error instanceof Error)) return `threw ${Bun.inspect(error, { compact: true })}`;
  // The library's errors, and plain ones, say it all in their message.
  const isLanguages = /^(Type|Range|Reference|Syntax)Error$/.test(error.name);
  return isLanguages || error.message === "" ? String(error) : error.message;
}
