// Runs a module as this process's main program, as Node or Bun would.

import { Failure } from "../../shell/errors.ts";
import { blamed } from "./blame.ts";
import { adoptChildren } from "./children.ts";
import { readyToLoad } from "./modules.ts";

/** Returns when the program has nothing left to wait for. It may end the process itself. */
export async function runProgram(path: string, words: readonly string[]): Promise<void> {
  const realPath = readyToLoad(path);
  adoptChildren();
  process.argv = [process.execPath, realPath, ...words];
  // For import.meta.main.
  Object.assign(Bun, { main: realPath });

  await new Promise<void>((resolve, reject) => {
    const fail = (error: unknown): void => reject(lineByLine(blamed(error, path)));
    let hasFinished = false;
    process.once("uncaughtException", fail).once("unhandledRejection", fail);
    process.once("beforeExit", () => (hasFinished ? resolve() : fail(new Error("it awaits what can never happen"))));
    import(realPath).then(() => {
      hasFinished = true;
    }, fail);
  });
  if (process.exitCode) process.exit();
}

/** A failed assertion shows its values on several lines, perhaps in colour. */
function lineByLine({ message }: Failure): AggregateError {
  const lines = Bun.stripANSI(message).split("\n");
  return new AggregateError(lines.filter((line) => line.trim() !== "").map((line) => new Failure(line)));
}
