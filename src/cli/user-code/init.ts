import { lstatSync } from "node:fs";
import { dirname } from "node:path";
import { ensureFolder } from "../../host/folders.ts";
import { onHostFile } from "../../host/host-error.ts";
import { hostPathIn } from "../../host/host-paths.ts";
import { writeNewFolder } from "../../host/output-file.ts";
import { flag } from "../../shell/syntax/options.ts";
import { defineHostCommand } from "../host-command.ts";
import { quoted } from "../lab/switches.ts";

export const init = defineHostCommand({
  usage: "init <folder>",
  summary: "Start a folder of your own code: a policy, a workload, exercises and the library's types",
  examples: ["init lab", "init .", "init filesys --assignment"],
  options: { assignment: flag("--assignment", "Write the file system assignment instead: its handout and starter") },
  async run({ output, session, options }, folder: string): Promise<void> {
    const { DECLARATIONS_FOLDER, PROCESS_DECLARATION, STARTER_FILES } = await import("./starter-files.ts");
    const { EXERCISE_FILES } = await import("./exercise-files.ts");
    const { libraryDeclarations } = await import("../../host/bundles.ts");
    const assignment = options.assignment ? await import("../filesystem/assignment-files.ts") : undefined;

    function writeIfAbsent(name: string, write: (path: string) => void): void {
      const path = folder === "." ? name : hostPathIn(folder, name);
      const exists = onHostFile(path, () => lstatSync(path, { throwIfNoEntry: false }));
      if (!exists) write(path);
      output.line(exists ? `Kept ${path}, which was there already` : `Wrote ${path}`);
    }

    ensureFolder(folder);
    for (const [name, text] of Object.entries(
      assignment?.ASSIGNMENT_FILES ?? { ...STARTER_FILES, ...EXERCISE_FILES },
    )) {
      writeIfAbsent(name, (path) => {
        ensureFolder(dirname(path));
        session.files.copyOutput(path).write(text);
      });
    }
    // All or none: declarations from two releases would not fit together.
    writeIfAbsent(DECLARATIONS_FOLDER, (path) => {
      const declarations = { ...libraryDeclarations(), "process.d.ts": PROCESS_DECLARATION };
      ensureFolder(dirname(path));
      writeNewFolder(path, declarations);
    });
    const move = folder === "." ? [] : [`  cd ${quoted(folder)}`];
    const exercises = ["  nachos bench --workload workload.ts --policy policy.ts", "and then exercises.md."];
    output.lines(["", "Now try:", ...move, ...(assignment?.FIRST_STEPS ?? exercises)]);
  },
});
