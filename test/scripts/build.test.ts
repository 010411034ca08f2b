import { afterAll, expect, test } from "bun:test";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runBinary } from "../support/binary.ts";

const cwd = mkdtempSync(join(tmpdir(), "nachos-build-"));
afterAll(() => rmSync(cwd, { recursive: true }));

test("the binary finds the page that it carries", async () => {
  expect(await runBinary(["playground", "page.html"], { cwd })).toMatchObject({ code: 0, stderr: "" });
  expect(readFileSync(join(cwd, "page.html"), "utf8")).toContain("xterm");
});

test("the binary keeps the node: modules that only a user's code imports", async () => {
  const imports = ["http2", "test", "v8", "vm"].map((name) => `import "node:${name}";`);
  writeFileSync(join(cwd, "user.ts"), `${imports.join("\n")} console.log("loaded");`);
  expect(await runBinary(["exec", "user.ts"], { cwd })).toMatchObject({ code: 0, stdout: "loaded\n" });
});
