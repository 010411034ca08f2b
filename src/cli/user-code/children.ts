// A program under `exec` may start others. Left to Bun, they would run outside nachos, and not find the library.

import type { ChildProcess, ForkOptions } from "node:child_process";
import { getEventListeners } from "node:events";
import { createRequire, syncBuiltinESMExports } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { thisProgram } from "../this-program.ts";
import { NO_LIBRARY } from "./blame.ts";

const builtIn = createRequire(import.meta.url);

/** Makes `fork` run its module with `nachos exec`. A Worker cannot be given the library, so it must fail aloud. */
export function adoptChildren(): void {
  const childProcess: typeof import("node:child_process") = builtIn("node:child_process");

  function fork(module: string | URL, second?: readonly string[] | ForkOptions, third?: ForkOptions): ChildProcess {
    const [words, options] = isWords(second) ? [second, third] : [[], second ?? third];
    if (options?.execPath !== undefined && options.execPath !== process.execPath)
      return bunsFork(module, words, options);
    const { silent, stdio = silent ? "pipe" : "inherit" } = options ?? {};
    const [program = "", ...before] = thisProgram();
    const path = module instanceof URL ? fileURLToPath(module) : withExtension(module, options?.cwd);
    return childProcess.spawn(program, [...before, "exec", path, ...words], {
      ...options,
      shell: false,
      stdio: typeof stdio === "string" ? [stdio, stdio, stdio, "ipc"] : stdio,
    });
  }
  const bunsFork = childProcess.fork;
  Object.assign(childProcess, { fork });
  syncBuiltinESMExports();
  Object.assign(globalThis, { Worker: WatchedWorker });
}

function isWords(value: unknown): value is readonly string[] {
  return Array.isArray(value);
}

/** As in an import, `fork("./child")` finds child.ts or child.js. */
function withExtension(module: string, folder: string | URL = "."): string {
  const path = resolve(folder instanceof URL ? fileURLToPath(folder) : folder, module);
  try {
    return builtIn.resolve(path);
  } catch {
    // The child says that it is missing.
    return path;
  }
}

/** The error of a web Worker that has no listener is lost. Node's Worker throws it by itself. */
class WatchedWorker extends Worker {
  constructor(...given: ConstructorParameters<typeof Worker>) {
    super(...given);
    this.addEventListener("error", ({ message }) => {
      const isHeard = getEventListeners(this, "error").length > 1;
      if (!isHeard || NO_LIBRARY.test(message)) throw new Error(message);
    });
  }
}
