// Loads the user's own TypeScript and JavaScript, in which "nachos" is the library inside this program.

import { closeSync, openSync, readSync, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { describe } from "../../hal/describe.ts";
import { onHostFile } from "../../host/host-error.ts";
import { Failure } from "../../shell/errors.ts";
import { nearest } from "../../shell/syntax/suggestions.ts";
import { blamed } from "./blame.ts";
import { LIBRARY_NAME, provideLibrary } from "./library.ts";

const SAMPLE_BYTES = 4096;

type Exports = Readonly<Record<string, unknown>>;

/** Bun goes by the name, and would take any other file for data. */
export function isModulePath(path: string): boolean {
  return /\.([cm]?[jt]s|[jt]sx)$/.test(path);
}

/** Checks that `path` is a module that can be read, gets ready to load it, and returns its real path. */
export function readyToLoad(path: string): string {
  if (onHostFile(path, () => statSync(path)).isDirectory()) throw new Failure(`${path}: is a directory (EISDIR)`);
  const realPath = onHostFile(path, () => realpathSync(path));
  if (!isModulePath(realPath)) throw new Failure(`${path}: not a module; the name must end in .ts or .js`);
  if (realPath.includes("?")) throw new Failure(`${path}: a module cannot be loaded from a path with "?" in it`);
  if (onHostFile(path, () => startsWithZeros(realPath))) throw new Failure(`${path}: not a module; it is not text`);
  provideLibrary();
  return realPath;
}

/** The parser would report each zero of a damaged file, for minutes. Even UTF-16 text has no four in a row. */
function startsWithZeros(path: string): boolean {
  const start = Buffer.alloc(SAMPLE_BYTES);
  const descriptor = openSync(path, "r");
  try {
    return start.subarray(0, readSync(descriptor, start)).includes(Buffer.alloc(4));
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Evaluates a module and what it imports anew. What one run left in their variables then cannot change the next, so
 * results do not depend on the order of the runs, or on how many cores share them.
 */
export function loadAfresh(path: string): Exports {
  const realPath = readyToLoad(path);
  const load = createRequire(realPath);
  const kept = new Set([LIBRARY_NAME, ...Object.keys(load.cache)]);
  try {
    return { ...load(realPath) };
  } catch (error) {
    if (error instanceof TypeError && error.message.startsWith("require() async module")) {
      throw new Failure(`${path}: a policy, a workload or a file system cannot use await outside a function`);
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
  const exported = Object.keys(exports).filter((key) => typeof exports[key] === "function");
  for (const name of names) {
    const value = exports[name];
    const near = exported.find((key) => nearest(stemOf(key), names.map(stemOf)) === stemOf(name));
    if (typeof value === "function") functions.set(name, (...values) => value(...values));
    else if (name in exports) throw new Failure(`${path}: ${name} must be a function, not ${describe(value)}`);
    else if (near !== undefined) throw new Failure(`${path}: exports ${near}; call it ${name}`);
  }
  return functions;
}

/** "evictionPolicy" and "eviction_policy" give "eviction", which "evictPolicy" comes near. */
function stemOf(name: string): string {
  return name.toLowerCase().replace(/_|policy$/g, "");
}
