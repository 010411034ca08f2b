// Writes the files that the binary carries besides its code.

import { BUNDLERS, embeddedPath } from "../src/host/bundles.ts";

for (const [name, bundle] of Object.entries(BUNDLERS))
  await Bun.write(`dist/${embeddedPath(name)}`, JSON.stringify(bundle()));
