// The project's own checks: the order of the layers, and blocking calls that lack their `yield*`.

import { dirname } from "node:path";
import { checkYields } from "./lint/forgotten-yield.ts";
import { checkLayers } from "./lint/layers.ts";
import { runChecks } from "./lint/project.ts";

const findings = await runChecks(dirname(import.meta.dir), [checkLayers, checkYields]);
for (const finding of findings) console.error(finding);
if (findings.length > 0) process.exitCode = 1;
else console.log("The layers are in order, and no yield* is forgotten.");
