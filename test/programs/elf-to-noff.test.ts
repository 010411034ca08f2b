import { expect, test } from "bun:test";
import { elfToNoff } from "../../programs/elf-to-noff.ts";
import { op, sys, wordBytes } from "../support/mips.ts";
import { run } from "../vm/support.ts";

/** An executable with these sections, each [name, address, contents]; then their names, and the section table. */
function elf(sections, entry = 0) {
  const names = Buffer.from(`\0${sections.map(([name]) => name).join("\0")}\0`);
  const all = [...sections, ["", 0, names]];
  let offset = 52;
  const table = all.map(([name, address, contents]) => {
    offset += contents.length;
    return [names.indexOf(name), 1, name ? 2 : 0, address, offset - contents.length, contents.length, 0, 0, 0, 0];
  });
  const identity = [0x464c457f, 0x010101, 0, 0, 2 | (8 << 16), 1];
  const header = wordBytes([identity, entry, 0, offset, 0, 52, 40 << 16, all.length | (sections.length << 16)]);
  return Buffer.concat([header, ...all.map(([, , contents]) => contents), wordBytes(table)]);
}

const TEXT = [".text", 0, wordBytes([op.lw(8, 64), op.lw(9, 2000), op.nop, op.addu(4, 8, 9), sys.Exit()])];

test("a converted program has its code, its data and its zeroed data", () => {
  const main = elfToNoff(elf([TEXT, [".data", 64, wordBytes([42])], [".bss", 68, Buffer.alloc(2000, 1)]]));
  expect([run({ main }).status, main.length]).toEqual([42, 40 + 24 + 4]);
});

test.each([
  ["not an ELF executable", Buffer.from("text")],
  ["the file is truncated", elf([TEXT]).subarray(0, 100)],
  ["the entry point is not at address 0", elf([TEXT], 0x400000)],
  ["no place for the section .got", elf([TEXT, [".got", 64, Buffer.alloc(8)]])],
])("a file is refused with: %s", (message, file) => {
  expect(() => elfToNoff(file)).toThrow(message);
});
