import { expect, test } from "bun:test";
import { MAX_PROGRAM_BYTES } from "../../src/vm/limits.ts";
import { DATA, noff, op, reg, sys, wordBytes } from "../support/mips.ts";
import { run } from "./support.ts";

const GARBAGE = 0xdeadbeef;
const executable = (segments, ...contents) => wordBytes([0xbadfad, segments, contents]);
const exitWithStackPointer = sys.Exit(reg(29));

test("segments may share a page, and empty ones may hold garbage", () => {
  const code = [op.lw(8, 32), op.lw(9, 36), op.nop, op.addu(4, 8, 9), sys.Exit(), op.nop, op.nop];
  const main = executable([0, 44, 32, 32, 40, 4, 36, GARBAGE, 4], 77, code, GARBAGE);
  expect(run({ main }).status).toBe(77);
  const onlyCode = executable([0, 40, 12, GARBAGE, GARBAGE, 0, GARBAGE, GARBAGE, 0], exitWithStackPointer);
  expect(run({ main: onlyCode }).kind).toBe("exited");
});

test("the stack starts 16 bytes below the segments plus 1,024 bytes, rounded up to pages", () => {
  const topWith = (zeroed) => run({ main: executable([0, 40, 12, 0, 0, 0, 12, 0, zeroed], exitWithStackPointer) });
  expect([topWith(116).status, topWith(117).status]).toEqual([128 + 1024 - 16, 256 + 1024 - 16]);
});

test("a program may reach the size limit", () => {
  const { status } = run({ main: noff(exitWithStackPointer, { zeroed: MAX_PROGRAM_BYTES - DATA }) });
  expect(status).toBe(MAX_PROGRAM_BYTES + 1024 - 16);
});

test.each([
  ["an empty file", "", "not a NOFF executable"],
  ["text", "words ".repeat(20), "not a NOFF executable"],
  ["an ELF file", "\x7fELF".padEnd(60), "convert it with elf-to-noff"],
  ["a COFF file", "\x62\x01".padEnd(60), "COFF one; convert it with your course's coff2noff"],
  ["half a header", executable([0, 40, 4]), "shorter than the header"],
  ["most of a 4.1 header", executable([0, 52, 4, 0, 0, 0, 0, 0, 0, 0, 0]), "shorter than the header"],
  ["no code", executable([0, 40, 0, 0, 0, 0, 0, 0, 0]), "has no code"],
  ["code past the end of the file", executable([0, 40, 8, 0, 0, 0, 0, 0, 0], 0), "outside the file's 44 bytes"],
  ["data at a negative offset", executable([0, 40, 4, 4, -4, 4, 0, 0, 0], 0), "outside the file"],
  ["a negative size", executable([0, 40, 4, 0, 0, 0, 4, 0, -4], 0), "the limit is 1048576"],
  ["a negative address", executable([-4, 40, 4, 0, 0, 0, 0, 0, 0], 0), "the limit is 1048576"],
  ["one byte too many", noff([0], { zeroed: MAX_PROGRAM_BYTES - DATA + 1 }), "need 1048577 bytes"],
])("%s is refused by name", (_, main, reason) => {
  expect(() => run({ main })).toThrow(new RegExp(`^main: .*${reason}`));
});
