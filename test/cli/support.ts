import { afterEach, beforeEach, expect } from "bun:test";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { runCommandLine } from "../../src/cli/command-line.ts";
import { DiskImage } from "../../src/index.ts";
import { MemorySink, memorySource } from "../../src/shell/io/memory-streams.ts";
import { formattedImage } from "../support/kernel.ts";

/** Runs each test of a file in a new current directory, which holds a formatted DISK if `withDisk`. */
export function inScratchDirectory({ withDisk = true } = {}) {
  const original = process.cwd();
  let scratch = "";
  beforeEach(() => {
    scratch = realpathSync(mkdtempSync(join(tmpdir(), "nachos-test-")));
    process.chdir(scratch);
    if (withDisk) writeFileSync("DISK", formattedImage().bytes);
  });
  afterEach(() => {
    process.chdir(original);
    rmSync(scratch, { recursive: true, force: true });
  });
}

/** Runs the command line in this process. `line` is an array of words, or a string to split at spaces. */
export async function nachos(line, { input = [], env = {}, isTerminal = false } = {}) {
  const [stdout, stderr] = [new MemorySink(isTerminal), new MemorySink(isTerminal)];
  const words = Array.isArray(line) ? line : line.split(" ");
  const code = await runCommandLine(words, { stdin: memorySource(...[input].flat()), stdout, stderr, env });
  return { code, bytes: Buffer.from(stdout.bytes), stdout: stdout.text, stderr: stderr.text };
}

/** Expects success with nothing on standard error, and returns standard output. */
export async function succeeds(line, options) {
  const { code, stdout, stderr } = await nachos(line, options);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  return stdout;
}

/** Expects one line of error and an exit code, with every host file left as it was. */
export async function isRefused(line, code, message, options) {
  const before = hostTree(".");
  const result = await nachos(line, options);
  expect(result.stderr).toMatch(/^nachos: [^\n]*\n$/);
  expect(result.stderr).toContain(message);
  expect(result.code).toBe(code);
  expect(hostTree(".")).toEqual(before);
}

export const jsonOf = async (line) => JSON.parse(await succeeds(`${line} --json`));
export const script = (...lines) => succeeds("shell", { input: lines.join("\n") });
export const diskImage = () => new DiskImage(new Uint8Array(readFileSync("DISK")));

/** Makes host files from {path: contents}. */
export function writeHostTree(files) {
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents);
  }
}

/** The files below a host directory as {path: contents}, a character for each byte. Links are not followed. */
export function hostTree(directory, prefix = "") {
  const files = {};
  for (const entry of readdirSync(directory, { withFileTypes: true })) {
    const path = `${directory}/${entry.name}`;
    if (entry.isDirectory()) Object.assign(files, hostTree(path, `${prefix}${entry.name}/`));
    else if (entry.isFile()) files[prefix + entry.name] = readFileSync(path, "latin1");
  }
  return files;
}
