// The checks run once, on a small project in which every faulty line ends in `// finds: WHAT THE CHECK SAYS`.

import { afterAll, describe, expect, test } from "bun:test";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { checkCircles } from "../../scripts/lint/circles.ts";
import { checkYields } from "../../scripts/lint/forgotten-yield.ts";
import { checkLayers } from "../../scripts/lint/layers.ts";
import { runChecks } from "../../scripts/lint/project.ts";

const LAYER_CASES = {
  "an import from a later layer": ["hal", `import { file } from "../fs/file.ts"; // finds: later layer fs`],
  "a type-only import": ["threads", `import type { File } from "../fs/file.ts"; // finds: later layer fs`],
  "an import for its effects": ["storage", `import "../fs/file.ts"; // finds: later layer fs`],
  "a re-export": ["hal", `export * from "../fs/file.ts"; // finds: later layer fs`],
  "a dynamic import": ["hal", `await import("../fs/file.ts"); // finds: later layer fs`],
  "an import in a type": ["hal", `type File = import("../fs/file.ts").File; // finds: later layer fs`],
  "a computed import": ["hal", `await import("../fs/" + "file.ts"); // finds: cannot be checked`],
  "the library imported by the kernel": ["kernel", `import "../index.ts"; // finds: later layer lab`],
  "the host's code imported by the shell": ["shell", `import "../host/image.ts"; // finds: later layer host`],
  "a host module in a page": ["web", `import "node:path"; // finds: node:path belongs to the host`],
  "an import of test code": ["cli", `import "../../test/support.ts"; // finds: none of the layers`],
  "a folder that is no layer": ["misc", `export const x = 1; // finds: none of the layers`],
  "a host module": ["fs", `import { readFileSync } from "node:fs"; // finds: node:fs belongs to the host`],
  "a host module without its prefix": ["lab", `import "os"; // finds: os belongs to the host`],
  "native calls": ["hal", `import "bun:ffi"; // finds: bun:ffi belongs to the host`],
  "a timer": ["lab", `setTimeout(() => {}); // finds: setTimeout belongs to the host`],
  "the host's clock": ["fs", `const now = Date.now(); // finds: Date.now belongs to the host`],
  "unseeded randomness": ["fs", `const x = Math.random(); // finds: Math.random belongs to the host`],
  "an import from an earlier layer": ["vm", `import "../fs/file.ts";`],
  "the library imported from the lab": ["lab", `import "../index.ts";`],
  "the host used by the command line": ["cli", `import "node:fs"; process.exit(0);`],
  "a user's module loaded by the command line": ["cli", `await import(process.argv[2]);`],
  "the clock read by a page": ["web", `Date.now();`],
  "arithmetic, and a name of one's own": ["vm", `const run = (Date) => ({ setTimeout: Math.floor(Date.now) });`],
};

const YIELD_CASES = {
  "an Op discarded": `file.sync(); // finds: is discarded`,
  "an Op discarded by void": `void file.sync(); // finds: is discarded`,
  "an Op discarded in an optional call": `maybe?.sync(); // finds: is discarded`,
  "an Op discarded after &&": `maybe && file.sync(); // finds: is discarded`,
  "an Op discarded in one branch": `maybe ? file.sync() : undefined; // finds: is discarded`,
  "an Op discarded by a loop": `for (; maybe; file.sync()) {} // finds: is discarded`,
  "an array of Ops discarded": `[file].map((each) => each.sync()); // finds: is discarded`,
  "an Op of inferred type discarded": `function* both() { yield* file.sync(); } both(); // finds: is discarded`,
  "a yield without the star": `yield file.sync(); // finds: without the star`,
  "an Op awaited": `const later = async () => { await file.sync(); }; // finds: is awaited`,
  "an Op stored and left": `const exists = file.exists(); // finds: is stored`,
  "an Op assigned and left": `let op: Op<boolean>; op = file.exists(); // finds: is stored`,
  "an Op stored and only tested": `const exists = file.exists(); // finds: is stored\nif (exists) return; // finds: condition`,
  "an Op as the condition of if": `if (file.exists()) return; // finds: condition`,
  "an Op negated in a loop": `while (!file.exists()) {} // finds: condition`,
  "an Op as one part of a condition": `if (maybe && file.exists()) return; // finds: condition`,
  "an Op that chooses a branch": `const size = file.exists() ? 1 : 0; // finds: condition`,
  "an Op asserted": `assert(file.exists(), "it exists"); // finds: condition`,
  "an Op returned from a generator": `return file.sync(); // finds: returned from a generator`,
  "an Op returned to forEach": `[file].forEach((each) => each.sync()); // finds: will not run it`,
  "an Op returned to filter": `const found = [file].filter((each) => each.exists()); // finds: will not run it`,
  "a generator as a void callback": `later(function* () { yield* file.sync(); }); // finds: will not run it`,
  "a blocking function as a void callback": `later(file.sync); // finds: will not run it`,
  "an untyped call of a blocking method": `untyped.sync(); // finds: is discarded`,
  "an untyped yield without the star": `yield untyped.sync(); // finds: without the star`,
  "an Op run": `if (yield* file.exists()) return yield* file.sync();`,
  "an Op passed as an argument": `yield* hold(file.sync());`,
  "an Op returned from a plain function": `function flush() { return file.sync(); } yield* flush();`,
  "an Op stored and then run": `const op = file.sync(); yield* op;`,
  "an Op stored and passed on in an object": `const op = file.sync(); untyped.keep({ op });`,
  "an optional Op tested before it is run": `const op = maybe?.sync(); if (op) yield* op;`,
  "Ops collected and run": `for (const op of [file].map((each) => each.sync())) yield* op;`,
  "an iterator of data": `function* numbers() { yield 1; } numbers();`,
  "an untyped call of a plain method": `untyped.push(1);`,
};

const files = {
  "tsconfig.json": JSON.stringify({ compilerOptions: { strict: true, target: "ESNext", module: "Preserve" } }),
  "src/index.ts": `import "./fs/file.ts";\nimport "./shell/shell.ts"; // finds: later layer shell`,
  "src/host/image.ts": `import "node:fs";`,
  "src/web/page.tsx": `import "../host/image.ts"; // finds: later layer host`,
  "src/vm/a.ts": `import "../fs/file.ts";\nimport "./b.ts"; // finds: circle: src/vm/a.ts -> src/vm/b.ts -> src/vm/c/c.ts -> src/vm/a.ts`,
  "src/vm/b.ts": `import type { C } from "./c/c.ts";`,
  "src/vm/c/c.ts": `export type C = number; await import("../a.ts");`,
  "src/vm/self.ts": `import "./self.ts"; // finds: circle`,
  "src/vm/top.ts": `import "./a.ts"; import "./b.ts";`,
  "src/fs/file.ts": `
    export type Op<T = void> = Generator<void, T, void>;
    export class File {
      *sync(): Op {}
      *exists(): Op<boolean> { return true; }
    }`,
};

const layerCases = Object.entries(LAYER_CASES).map(([name, [layer, code]], index) =>
  addCase(name, `src/${layer}/case-${index}.ts`, code),
);
const yieldCases = Object.entries(YIELD_CASES).map(([name, code], index) =>
  addCase(
    name,
    `test/case-${index}.ts`,
    `import type { File, Op } from "../src/fs/file.ts";
     declare function hold(body: Op): Op;
     declare function later(callback: () => void): void;
     export function* body(file: File, maybe: File | undefined, untyped) {
       ${code}
     }`,
  ),
);

function addCase(name, path, code) {
  files[path] = code;
  return [`${code.includes("// finds") ? "reports" : "allows"} ${name}`, path];
}

const root = mkdtempSync(join(tmpdir(), "nachos-lint-"));
afterAll(() => rmSync(root, { recursive: true }));
for (const [path, text] of Object.entries(files)) await Bun.write(join(root, path), text);
const findings = await runChecks(root, [checkLayers, checkCircles, checkYields]);

function expectMarkedFindings(path) {
  const expected = files[path].split("\n").flatMap((line, index) => {
    const [, message] = line.split("// finds: ");
    return message ? [expect.stringMatching(`^${path}:${index + 1}: .*${message}`)] : [];
  });
  expect(findings.filter((finding) => finding.startsWith(`${path}:`))).toEqual(expected);
}

describe("the layer check", () => {
  test.each([
    ...layerCases,
    ["counts the library as part of the lab", "src/index.ts"],
    ["allows src/host to use the host", "src/host/image.ts"],
    ["reads .tsx files", "src/web/page.tsx"],
  ])("%s", (_name, path) => expectMarkedFindings(path));
});

describe("the check for import circles", () => {
  test.each([
    ["reports one inside a folder, through a type and a dynamic import", "src/vm/a.ts"],
    ["reports each circle once", "src/vm/b.ts"],
    ["reports a file that imports itself", "src/vm/self.ts"],
    ["allows two routes to one file, and an import of a circle", "src/vm/top.ts"],
  ])("%s", (_name, path) => expectMarkedFindings(path));
});

describe("the check for a forgotten yield*", () => {
  test.each(yieldCases)("%s", (_name, path) => expectMarkedFindings(path));
});
