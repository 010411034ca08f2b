// The project's own checks: the order of the layers, import circles, and blocking calls that lack their `yield*`.

import { dirname } from "node:path";
import { checkCircles } from "./lint/circles.ts";
import { checkYields } from "./lint/forgotten-yield.ts";
import { checkLayers } from "./lint/layers.ts";
import { runChecks } from "./lint/project.ts";

const findings = await runChecks(dirname(import.meta.dir), [checkLayers, checkCircles, checkYields]);
for (const finding of findings) console.error(finding);
if (findings.length > 0) process.exitCode = 1;
else console.log("The layers are in order, no imports form a circle, and no yield* is forgotten.");
