import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { inScratchDirectory, writeHostTree } from "../cli/support.ts";

inScratchDirectory({ withDisk: false });

const SCRIPT = resolve(import.meta.dir, "../../scripts/test-report.ts");
const suite = (text) => `import { describe, expect, test } from "bun:test";\n${text}`;

async function report(files, ...words) {
  writeHostTree(files);
  const child = Bun.spawn([process.execPath, SCRIPT, ...words], { cwd: process.cwd(), env: {}, stderr: "pipe" });
  const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  const rows = stdout.split("\n").map((line) => line.split(/ {2,}/));
  return { code, stderr, table: Object.fromEntries(rows.map(([label, ...cells]) => [label, cells.join(" ")])) };
}

test("the table counts each test of the run once, and the exit code and the JUnit file are bun's", async () => {
  const files = {
    "test/fs/files.test.ts": suite(`
      describe("one file holds", () => test("much", () => {}));
      test("grows", () => {});
      test("shrinks", () => expect("short").toBe("long"));`),
    "test/lab/assignment.test.ts": suite('test("is quick", () => console.error("Ticks of nachos -t: 1234567"));'),
    "test/lab/crash.test.ts": 'import "./missing.ts";',
    "test/new/thing.test.ts": suite('test("works", () => {}); test.skip("later", () => {});'),
  };
  const { code, stderr, table } = await report(files, "--junit", "my results.xml", "--parallel");
  expect(table).toMatchObject({
    "1. Synchronization": "0 0 0",
    "2. Large files": "1 0 0",
    "3. Extensible files": "1 1 0",
    "4. Performance": "1 0 0",
    "5. Hierarchy": "0 0 0",
    "6. Crash recovery": "0 1 0",
    Other: "1 0 1",
    All: "4 2 1",
    "nachos -t": "1,234,567",
    matmult: "not measured",
  });
  expect(code).toBe(1);
  for (const shown of ["test/new/thing.test.ts", "(fail) shrinks", '"short"', "./missing.ts"])
    expect(stderr).toContain(shown);
  expect(stderr).not.toContain("(pass)");
  expect(readFileSync("my results.xml", "utf8")).toMatch(/<testsuites [^>]*tests="7"[^>]*failures="2"/);
});

test("a run in which all is well exits with 0", async () => {
  const { code, table } = await report({ "test/threads/a.test.ts": suite('test("runs", () => {});') });
  expect([code, table["1. Synchronization"], table.All]).toEqual([0, "1 0 0", "1 0 0"]);
});

test("a run that never starts shows no table from an older one", async () => {
  await report({ "test/a.test.ts": suite('test("runs", () => {});') }, "--junit", "old.xml");
  const { code, table } = await report({}, "--junit", "old.xml", "./no-such.test.ts");
  expect([code, table.All]).toEqual([1, undefined]);
});
