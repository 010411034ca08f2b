import { expect } from "bun:test";
import { ScriptedTerminal } from "../../src/hal/console.ts";
import { boot } from "../../src/index.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { runProgram } from "../../src/vm/program.ts";
import { formattedImage, onImage } from "../support/kernel.ts";
import { DATA, li, noff, op, RESULT, reg, repeat, sys } from "../support/mips.ts";

export function imageWith(files, format = {}) {
  const image = formattedImage(format);
  onImage(image, function* (fileSystem) {
    for (const [name, contents] of Object.entries(files)) yield* fileSystem.writeFile(name, Buffer.from(contents));
  });
  return image;
}

/** Runs the program "main" from a cold boot, and checks that it leaves the disk sound and nothing open. */
export function runOn(image, { input = "", terminal = new ScriptedTerminal(input), ...options } = {}) {
  const kernel = boot(image, options);
  const result = kernel.run(runProgram(kernel, "main", terminal, options));
  const { freeSectors } = kernel.run(kernel.fileSystem.usage());
  const statistics = kernel.halt();
  // A halt frees the nameless files that are still open, so a swap file left open would change the count.
  expect(checkImage(image)).toMatchObject({ problems: [], freeSectors });
  return { ...result, ...statistics, output: terminal.output, reports: terminal.reports, image };
}

export const run = (files, options) => runOn(imageWith(files), options);

/** The result of the last of some system calls. */
export function resultOf(calls, segments, files = {}) {
  const { status, reports } = run({ main: noff([calls, sys.Exit(RESULT)], segments), ...files });
  expect(reports).toEqual([]);
  return status;
}

export const contentsOf = (image, path) => Buffer.from(onImage(image, (fileSystem) => fileSystem.readFile(path)));

/** Adds each page's number to a word of it, for `laps` laps, and exits with the sum of those words. */
export function pageToucher(pages, laps) {
  const eachPage = (...body) => [li(8, DATA), repeat(9, pages, op.lw(10, 0, 8), op.nop, body, op.addiu(8, 8, 128))];
  const code = [repeat(11, laps, eachPage(op.addu(10, 10, 9), op.sw(10, 0, 8))), eachPage(op.addu(12, 12, 10))];
  return { noff: noff([code, sys.Exit(reg(12))], { zeroed: pages * 128 }), status: (laps * pages * (pages + 1)) / 2 };
}

/** Starts the named programs together, joins them, and exits with the sum of their statuses. */
export function parentOf(...names) {
  const distinct = [...new Set(names)];
  const execs = names.map((name) => [op.addiu(4, 0, DATA + 16 * distinct.indexOf(name)), sys.Exec()]);
  const joins = repeat(16, names.length, op.addiu(17, 16, 1), sys.Join(reg(17)), op.addu(18, 18, 2));
  return noff([execs, joins, sys.Exit(reg(18))], { data: distinct.map((name) => name.padEnd(16, "\0")).join("") });
}

/** A system call by its number. */
export const call = (number, ...values) => [sys.Halt(...values)[0], op.addiu(2, 0, number), op.syscall];
