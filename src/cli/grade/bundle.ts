// A grading boots a submission thousands of times, each time with its modules evaluated anew. Loading them takes a
// hundred times as long as calling a function, so they are made into one.

import { createRequire, SourceMap } from "node:module";
import { resolve } from "node:path";
import { Script } from "node:vm";
import { Stuck } from "../../lab/course/errors.ts";
import type { Submission } from "../../lab/course/interface.ts";
import { LIBRARY_NAME } from "../user-code/library.ts";

const NAME = "/nachos-submission";
const PLACE = new RegExp(`${NAME}:(\\d+):(\\d+)`, "g");

type Evaluator = (module: { exports: Submission | undefined }, exports: object, require: unknown) => void;

export class Bundle {
  private readonly evaluator: Evaluator;

  private constructor(
    code: string,
    private readonly map: SourceMap,
    private readonly require: unknown,
  ) {
    const source = `(function (module, exports, require) { "use strict"; ${code}\n})`;
    this.evaluator = new Script(source, { filename: NAME }).runInThisContext();
  }

  /** Runs none of the code. Undefined if the module has a fault, which loading it in the usual way will tell. */
  static async of(path: string): Promise<Bundle | undefined> {
    try {
      const { outputs } = await Bun.build({
        entrypoints: [resolve(path)],
        format: "cjs",
        target: "node",
        external: [LIBRARY_NAME],
        sourcemap: "external",
      });
      const [code = "", map = ""] = await Promise.all(outputs.map((output) => output.text()));
      return new Bundle(code, new SourceMap(JSON.parse(map)), createRequire(resolve(path)));
    } catch {
      return undefined;
    }
  }

  evaluate(): Submission | undefined {
    const module = { exports: undefined };
    this.evaluator(module, {}, this.require);
    return module.exports;
  }

  /** Puts the student's files and lines in the place of the bundle's, in every trace that an error holds. */
  restorePlaces(error: unknown): void {
    if (!(error instanceof Error)) return;
    const traces = [error, error.cause, ...(error instanceof Stuck ? error.waits.map(({ trace }) => trace) : [])];
    for (const trace of traces) {
      if (!(trace instanceof Error)) continue;
      const stack = String(trace.stack).replace(PLACE, (_, line, column) => this.placeOf(line - 1, column - 1));
      Reflect.set(trace, "stack", stack);
    }
  }

  private placeOf(line: number, column: number): string {
    const entry = this.map.findEntry(line, column);
    return "originalSource" in entry ? `${resolve(entry.originalSource)}:${entry.originalLine + 1}:1` : "unknown";
  }
}
