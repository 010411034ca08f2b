// Writes lib/: the JavaScript and declarations that the npm package ships. docs/contributing.md says why it is committed.
//
// usage: bun scripts/library.ts [PARENT_FOLDER]

import { rmSync } from "node:fs";
import { join } from "node:path";
import { bundleLibrary } from "../src/host/bundler.ts";

const HEADER = "// Generated from src/ by `make library`.\n";

const folder = join(process.argv[2] ?? join(import.meta.dir, ".."), "lib");
const files = bundleLibrary();
rmSync(folder, { recursive: true, force: true });
for (const [path, text] of Object.entries(files)) await Bun.write(join(folder, path), HEADER + text);
