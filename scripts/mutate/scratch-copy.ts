// A copy of the project in which a fault can be planted and the suites run.

import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Mutant } from "./mutants.ts";

const NOT_COPIED = /^(\..*|node_modules|dist|results)$/;

export interface SuiteRun {
  readonly outcome: "passed" | "failed" | "timed out";
  readonly seconds: number;
}

export class ScratchCopy implements Disposable {
  private readonly root = mkdtempSync(join(tmpdir(), "nachos-mutant-"));
  private running: Bun.Subprocess | undefined;

  constructor(project: string) {
    for (const name of readdirSync(project).filter((entry) => !NOT_COPIED.test(entry))) {
      cpSync(join(project, name), join(this.root, name), { recursive: true });
    }
    symlinkSync(join(project, "node_modules"), join(this.root, "node_modules"));
  }

  /** The fault stays until the result is disposed of. */
  plant({ path, line, after }: Mutant): Disposable {
    const file = join(this.root, path);
    const original = readFileSync(file, "utf8");
    writeFileSync(
      file,
      original
        .split("\n")
        .with(line - 1, after)
        .join("\n"),
    );
    return { [Symbol.dispose]: () => writeFileSync(file, original) };
  }

  /** Stops at the first test that fails. */
  async run(suite: string, mostSeconds: number): Promise<SuiteRun> {
    const started = performance.now();
    const child = Bun.spawn(
      [process.execPath, "test", "--bail", `--timeout=${Math.ceil(1000 * mostSeconds)}`, `./${suite}`],
      {
        cwd: this.root,
        stdio: ["ignore", "ignore", "ignore"],
        timeout: Math.ceil(1000 * mostSeconds),
        killSignal: "SIGKILL",
      },
    );
    this.running = child;
    const code = await child.exited;
    const seconds = (performance.now() - started) / 1000;
    return { outcome: code === 0 ? "passed" : seconds >= mostSeconds ? "timed out" : "failed", seconds };
  }

  [Symbol.dispose](): void {
    this.running?.kill("SIGKILL");
    rmSync(this.root, { recursive: true, force: true });
  }
}
