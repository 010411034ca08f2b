import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { runBinary } from "../support/binary.ts";

export const STARTER = resolve(import.meta.dir, "../../assignment/starter");
export const SOLUTION = resolve(import.meta.dir, "../../assignment/solution");
export const DESIGNS = resolve(import.meta.dir, "designs");

/** Gradescope's results for the words that follow `grade`, with the score and the failed tests of each part. */
export async function graded(...words) {
  const { code, stdout, stderr } = await runBinary(["grade", ...words, "--json"]);
  if (code !== 0) throw new Error(stderr);
  const results = JSON.parse(stdout);
  const inPart = (part) => results.tests.filter(({ number }) => number.startsWith(`${part}.`));
  const sum = (part, key) => Math.round(100 * inPart(part).reduce((total, test) => total + test[key], 0)) / 100;
  return {
    ...results,
    stderr,
    failed: results.tests.filter(({ status }) => status === "failed").map(({ number }) => number),
    scoreOf: (part) => sum(part, "score"),
    lostIn: (part) => Math.round(100 * (sum(part, "max_score") - sum(part, "score"))) / 100,
    outputOf: (number) => results.tests.find((test) => test.number === number).output,
  };
}

/** Copies a submission to `folder`. `edits` has a file's name, its old text and the new, any number of times. */
export function edited(original, folder, ...edits) {
  cpSync(original, folder, { recursive: true });
  for (let at = 0; at < edits.length; at += 3) {
    const [path, old, replacement] = [join(folder, `${edits[at]}.ts`), edits[at + 1], edits[at + 2]];
    const text = readFileSync(path, "utf8");
    if (text.split(old).length !== 2 && !(old instanceof RegExp))
      throw new Error(`${path} must have this once: ${old}`);
    writeFileSync(
      path,
      text.replace(old, () => replacement),
    );
  }
  return folder;
}

/** The words of the first replay command in some output. */
export const replayOf = (text) => /Replay: nachos (.*)/.exec(text)[1].split(" ");
