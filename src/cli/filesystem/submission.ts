// Loads a student's file system, and says what went wrong in it by the student's own lines.

import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { describeWait, InterfaceError, Stuck } from "../../lab/course/errors.ts";
import type { Submission } from "../../lab/course/interface.ts";
import { Failure } from "../../shell/errors.ts";
import { blamed, placesOf } from "../user-code/blame.ts";
import { functionsOf, isModulePath, loadAfresh, readyToLoad } from "../user-code/modules.ts";
import { type ForgottenYield, forgottenYieldsIn } from "./forgotten-yields.ts";

const MOST_PLACES = 4;
const MOST_WAITS = 12;
const MOST_HINTS = 3;

/** Evaluates the module and its imports anew, so no global lasts from the boot before. Throws a Failure. */
export function loadSubmission(path: string): Submission {
  const exports = loadAfresh(path);
  if (isSubmission(exports)) return exports;
  const found = functionsOf(exports, ["format", "mount", "diskPolicy"], path);
  const missing = found.has("format") ? "mount" : "format";
  throw new Failure(`${path}: a file system needs "export function* ${missing}(machine)"`);
}

function isSubmission(exports: object): exports is Submission {
  const kindOf = (name: string): string => typeof Reflect.get(exports, name);
  return kindOf("format") === "function" && kindOf("mount") === "function";
}

/** One line or several, for any error that came out of a run of the submission at `path`. */
export function explain(error: unknown, path: string): string {
  if (error instanceof Failure) return error.message;
  const hints = forgottenYieldsOf(path).slice(0, MOST_HINTS);
  return [...linesFor(error, path), ...hints.map(({ message }) => `  perhaps because ${message}`)].join("\n");
}

function linesFor(error: unknown, path: string): string[] {
  if (error instanceof InterfaceError) return [`${path}: ${error.message}`];
  if (!(error instanceof Stuck)) return [blamed(error, path).message];
  const at = (trace: Error): string => {
    const places = placesOf(trace, path).slice(0, MOST_PLACES);
    return places.length > 0 ? ` at ${places.join(", from ")}` : "";
  };
  const waits = error.waits.slice(0, MOST_WAITS).map((wait) => `  ${describeWait(wait)}${at(wait.trace)}`);
  const others = error.waits.length - waits.length;
  return [
    `${path}: ${error.summary}`,
    ...(at(error) === "" ? [] : [`  a thread was running${at(error)}`]),
    ...waits,
    ...(others > 0 ? [`  and ${others} more`] : []),
  ];
}

const searched = new Map<string, ForgottenYield[]>();

export function forgottenYieldsOf(path: string): ForgottenYield[] {
  const found = searched.get(resolve(path)) ?? forgottenYieldsIn(sourcesOf(path));
  searched.set(resolve(path), found);
  return found;
}

/** The module, and the student's other files that it imports, as far as they can be found and parsed. */
export function sourcesOf(path: string): string[] {
  const sources = new Set([readyToLoad(path)]);
  const transpiler = new Bun.Transpiler({ loader: "ts" });
  for (const source of sources) {
    try {
      for (const { path: name } of transpiler.scanImports(readFileSync(source))) {
        const imported = name.startsWith(".") ? Bun.resolveSync(name, dirname(source)) : "";
        if (isModulePath(imported)) sources.add(imported);
      }
    } catch {
      // Loading the module reports this, with its line.
    }
  }
  return [...sources];
}
