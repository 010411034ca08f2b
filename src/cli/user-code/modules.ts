// Loads the user's own TypeScript and JavaScript, in which "nachos" is the library inside this program.

import { accessSync, constants, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { describe } from "../../hal/describe.ts";
import { onHostFile } from "../../host/host-error.ts";
import * as library from "../../index.ts";
import { Failure } from "../../shell/errors.ts";
import { blamed } from "./blame.ts";

const LIBRARY_NAME = "nachos";
/** Enough to reach the user's line from the depths of the kernel. */
const STACK_FRAMES = 50;

export type Exports = Readonly<Record<string, unknown>>;

let isLibraryProvided = false;

/** Bun goes by the name, and would take any other file for data. */
export function isModulePath(path: string): boolean {
  return /\.([cm]?[jt]s|[jt]sx)$/.test(path);
}

/** Checks that `path` is a module that can be read, gets ready to load it, and returns its real path. */
export function readyToLoad(path: string): string {
  if (onHostFile(path, () => statSync(path)).isDirectory()) throw new Failure(`${path}: is a directory (EISDIR)`);
  onHostFile(path, () => accessSync(path, constants.R_OK));
  const realPath = onHostFile(path, () => realpathSync(path));
  if (!isModulePath(realPath)) throw new Failure(`${path}: not a module; the name must end in .ts or .js`);
  if (realPath.includes("?")) throw new Failure(`${path}: a module cannot be loaded from a path with "?" in it`);
  provideLibrary();
  return realPath;
}

/**
 * Evaluates a module and what it imports anew. What one run left in their variables then cannot change the next, so
 * results do not depend on the order of the runs, or on how many cores share them.
 */
export function loadAfresh(path: string): Exports {
  const realPath = readyToLoad(path);
  // Standard output is for the command's result, which may be JSON or a file's bytes.
  console.log = console.info = console.debug = console.error;
  const load = createRequire(realPath);
  const kept = new Set([LIBRARY_NAME, ...Object.keys(load.cache)]);
  try {
    return { ...load(realPath) };
  } catch (error) {
    if (error instanceof TypeError && error.message.startsWith("require() async module")) {
      throw new Failure(`${path}: a policy or a workload cannot use await outside a function`);
    }
    throw blamed(error, path);
  } finally {
    for (const name of Object.keys(load.cache)) if (!kept.has(name)) delete load.cache[name];
  }
}

/** Those of `names` that a module exports. A name that is nearly right would be passed over in silence, so it is refused. */
export function functionsOf<Name extends string>(
  exports: Exports,
  names: readonly Name[],
  path: string,
): Map<Name, (...values: unknown[]) => unknown> {
  const functions = new Map<Name, (...values: unknown[]) => unknown>();
  for (const name of names) {
    const value = exports[name];
    const near = Object.keys(exports).find((key) => key.replaceAll("_", "").toLowerCase() === name.toLowerCase());
    if (typeof value === "function") functions.set(name, (...values) => value(...values));
    else if (near === name) throw new Failure(`${path}: ${name} must be a function, not ${describe(value)}`);
    else if (near !== undefined) throw new Failure(`${path}: exports ${near}; call it ${name}`);
  }
  return functions;
}

function provideLibrary(): void {
  if (isLibraryProvided) return;
  isLibraryProvided = true;
  Error.stackTraceLimit = STACK_FRAMES;
  Bun.plugin({
    name: LIBRARY_NAME,
    setup: (build) => void build.module(LIBRARY_NAME, () => ({ exports: { ...library }, loader: "object" })),
  });
}
