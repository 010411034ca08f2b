// What `init --assignment` writes, beside the library's declarations.

import { assignmentFiles } from "../../host/bundles.ts";
import { STARTER_FILES } from "../user-code/starter-files.ts";

export const ASSIGNMENT_FILES = { ...assignmentFiles(), "tsconfig.json": STARTER_FILES["tsconfig.json"] };

export const FIRST_STEPS = [
  "  nachos --filesystem filesys.ts -f -cp bitmap.ts bitmap -l",
  "  nachos grade filesys.ts --part 0",
  "and then handout.md.",
];
