import { expect, test } from "bun:test";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as library from "../src/index.ts";

const ROOT = join(import.meta.dir, "..");
const page = await Bun.file(join(ROOT, "docs/library.md")).text();
const examples = [...page.matchAll(/^## (.*)\n(?:(?!^## )[\s\S])*?```ts\n([\s\S]*?)```\n\n```text\n([\s\S]*?)```/gm)];

test("every example in the library's page has its output beside it", () => {
  expect(examples).toHaveLength(page.split("```ts").length - 1);
});

test.each(examples.map((match) => match.slice(1)))(
  'the example under "%s" prints what the page says',
  (_, code, output) => {
    const project = mkdtempSync(join(tmpdir(), "nachos-example-"));
    try {
      mkdirSync(join(project, "node_modules"));
      symlinkSync(ROOT, join(project, "node_modules/nachos"), "junction");
      writeFileSync(join(project, "example.ts"), code);
      const { stdout, stderr } = Bun.spawnSync([process.execPath, "example.ts"], { cwd: project });
      expect(`${stderr}${stdout}`).toBe(output);
    } finally {
      rmSync(project, { recursive: true });
    }
  },
);

test("the library exports what it has promised to keep, and no more", () => {
  const promised = [
    "Deadlock",
    "DiskImage",
    "FsError",
    "ImageError",
    "PolicyError",
    "PowerFailure",
    "boot",
    "checkImage",
    "formatStatistics",
  ];
  expect(Object.keys(library).sort()).toEqual(promised);
});

test("a cache beyond the limit is refused", () => {
  expect(() => library.boot(library.DiskImage.blank(), { format: true, cache: 65 })).toThrow("from 8 to 64 sectors");
});

test("a machine that has halted runs nothing more", () => {
  const kernel = library.boot(library.DiskImage.blank(), { format: true });
  kernel.halt();
  expect(() => kernel.run(kernel.fileSystem.create("f"))).toThrow("halted");
});
