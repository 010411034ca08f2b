import { afterAll, expect, test } from "bun:test";
import { cpSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const PROJECT = join(import.meta.dir, "../..");

const NOWHERE = [
  `Bun.hash.crc32("x");`,
  `Buffer.from("x");`,
  `import "node:fs";`,
  `process.exit(0);`,
  `Map.groupBy([1], String);`,
  `new Uint8Array().toHex();`,
  `[1].values().map(String);`,
];
const ONLY_IN_PAGES = [`document.title = "";`, `console.log(1);`];
const EVERYWHERE = [`new TextEncoder().encode("x".toWellFormed()).toReversed();`];
const lines = [...NOWHERE, ...ONLY_IN_PAGES, ...EVERYWHERE];

const root = mkdtempSync(join(tmpdir(), "nachos-portable-"));
afterAll(() => rmSync(root, { recursive: true }));
symlinkSync(join(PROJECT, "node_modules"), join(root, "node_modules"));
for (const path of ["tsconfig.json", "tsconfig.portable.json", "src/portable.d.ts", "src/web/tsconfig.json"]) {
  cpSync(join(PROJECT, path), join(root, path));
}

test.each([
  ["src/shell", "tsconfig.portable.json", [...NOWHERE, ...ONLY_IN_PAGES]],
  ["src/web", "src/web", NOWHERE],
])("the compiler refuses in %s what does not run there", async (folder, project, refused) => {
  await Bun.write(join(root, folder, "case.ts"), lines.join("\n"));
  const command = [process.execPath, "node_modules/.bin/tsc", "-p", project];
  const errors = Bun.spawnSync(command, { cwd: root }).stdout.toString();
  expect([...errors.matchAll(/^\S+\((\d+),/gm)].map(([, line]) => lines[line - 1])).toEqual(refused);
});
