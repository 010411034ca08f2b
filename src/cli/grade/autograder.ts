// An autograder for Gradescope: a zip with setup.sh and run_autograder at its root. Gradescope unpacks it into
// /autograder/source and runs setup.sh once. For each student it then fills /autograder/submission, runs
// run_autograder, and reads /autograder/results/results.json.

import { readFileSync } from "node:fs";
import { onHostFile } from "../../host/host-error.ts";
import { zipOf } from "../../host/zip.ts";
import { pointsOf } from "../../lab/grade/grading.ts";
import { Failure, UsageError } from "../../shell/errors.ts";
import type { HostContext } from "../host-command.ts";
import type { ChosenRubric } from "./rubric-file.ts";

const ELF_MAGIC = "\x7fELF";
const [ELF_MACHINE_AT, X86_64] = [18, 62];
/** A container may be shown all of its host's cores, and have the memory for few. */
const JOBS = 2;

const SETUP = `#!/usr/bin/env bash
# Nothing needs installing: nachos is one file.
set -euo pipefail
cd "\${AUTOGRADER:-/autograder}/source"
chmod +x nachos
./nachos --version
`;

function runScript(flags: readonly string[]): string {
  return `#!/usr/bin/env bash
# Set AUTOGRADER to try this in a folder of your own.
set -euo pipefail
cd "\${AUTOGRADER:-/autograder}/submission"
mkdir -p ../results
# The file is written once the student's code has ended.
results=$(../source/nachos grade . ${["--json", "--rubric ../source/rubric.json", `--jobs ${JOBS}`, ...flags].join(" ")})
printf '%s\\n' "$results" >../results/results.json
`;
}

export function writeAutograder(
  { session, output }: HostContext,
  path: string,
  { rubric, json, flags }: ChosenRubric,
  givenBinary: string | undefined,
): void {
  const isOwnUsable = Bun.isStandaloneExecutable && process.platform === "linux" && process.arch === "x64";
  if (givenBinary === undefined && !isOwnUsable) {
    throw new UsageError("grade: Gradescope runs Linux on x64; download the nachos for that, and give it to --binary");
  }
  const binaryPath = givenBinary ?? process.execPath;
  session.files.reads(binaryPath, "the binary");
  const file = session.files.output(path, {
    role: "the autograder",
    name: /\.zip$/i,
    refusal: "only a .zip file is overwritten",
  });
  const binary = onHostFile(binaryPath, () => readFileSync(binaryPath));
  if (binary.toString("latin1", 0, ELF_MAGIC.length) !== ELF_MAGIC || binary[ELF_MACHINE_AT] !== X86_64) {
    throw new Failure(
      `${binaryPath}: is not a program for Linux on x64; unpack that download, and name the nachos in it`,
    );
  }
  file.write(
    zipOf([
      { name: "setup.sh", bytes: Buffer.from(SETUP), mode: 0o755 },
      { name: "run_autograder", bytes: Buffer.from(runScript(flags)), mode: 0o755 },
      { name: "rubric.json", bytes: Buffer.from(`${JSON.stringify(json, undefined, 2)}\n`), mode: 0o644 },
      { name: "nachos", bytes: binary, mode: 0o755 },
    ]),
  );
  const required = pointsOf(rubric.flatMap(({ isExtra, tests }) => (isExtra ? [] : tests)));
  output.line(`Wrote ${path}. Upload it to a Gradescope programming assignment of ${required} autograder points.`);
}
