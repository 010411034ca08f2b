import { describe, expect, test } from "bun:test";
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as library from "../src/index.ts";

const ROOT = join(import.meta.dir, "..");
const page = await Bun.file(join(ROOT, "docs/library.md")).text();
const examples = [...page.matchAll(/^## (.*)\n(?:(?!^## )[\s\S])*?```ts\n([\s\S]*?)```\n\n```text\n([\s\S]*?)```/gm)];

test("every example in the library's page has its output beside it", () => {
  expect(examples).toHaveLength(page.split("```ts").length - 1);
});

const node = Bun.which("node");
const hasNode = node !== null && Number.parseInt(Bun.spawnSync([node, "-p", "process.versions.node"]).stdout, 10) >= 20;
const thisLibrary = {
  name: "nachos",
  setup: (build) => build.onResolve({ filter: /^nachos$/ }, () => ({ path: join(ROOT, "src/index.ts") })),
};

describe.each(examples.map((match) => match.slice(1)))('the example under "%s"', (_, code, output) => {
  async function printedBy(runtime) {
    const project = mkdtempSync(join(tmpdir(), "nachos-example-"));
    try {
      copyFileSync(join(ROOT, "programs/matmult.noff"), join(project, "matmult.noff"));
      writeFileSync(join(project, "example.ts"), code);
      const entrypoints = [join(project, "example.ts")];
      await Bun.build({ entrypoints, outdir: project, naming: "example.mjs", target: "node", plugins: [thisLibrary] });
      const { stdout, stderr } = Bun.spawnSync([runtime, "example.mjs"], { cwd: project });
      return `${stderr}${stdout}`;
    } finally {
      rmSync(project, { recursive: true });
    }
  }

  test("prints what the page says", async () => expect(await printedBy(process.execPath)).toBe(output));
  test.if(hasNode)("prints the same under Node", async () => expect(await printedBy(node)).toBe(output));
});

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
