// What `init --assignment` writes, beside the library's declarations.

import { assignmentFiles } from "../../host/bundles.ts";
import { TESTS } from "../../lab/grade/catalogue.ts";
import { grouped } from "../../lab/grade/outcome.ts";
import { SCALES } from "../../lab/grade/scale.ts";
import { STARTER_FILES } from "../user-code/starter-files.ts";

const { "handout.md": handout = "", ...starter } = assignmentFiles();

export const ASSIGNMENT_FILES = {
  "handout.md": handout.replace(/<!-- .* scale .* -->/, scaleTable),
  ...starter,
  "tsconfig.json": STARTER_FILES["tsconfig.json"],
};

export const FIRST_STEPS = [
  "  nachos --filesystem filesys.ts -f -cp bitmap.ts bitmap -l",
  "  nachos grade filesys.ts --part 0",
  "and then handout.md.",
];

/** Made from the grader's own figures, so that the two cannot differ. */
function scaleTable(): string {
  const rows = Object.entries(SCALES).map(([number, { none, full }]) => {
    const test = TESTS.get(number);
    return `| ${number} | ${test?.name} | ${test?.weight} | ${grouped(none)} | ${grouped(full)} |`;
  });
  return ["| Test | Workload | Weight | None | Full |", "|---|---|--:|--:|--:|", ...rows].join("\n");
}
