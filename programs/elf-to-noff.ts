// Converts a program linked with noff.ld into a NOFF file.
//
//   bun elf-to-noff.ts PROGRAM.elf PROGRAM.noff

import { NOFF_HEADER_SIZE, NOFF_MAGIC, type Segment } from "../src/vm/noff.ts";

/** The magic number, then "32-bit" and "little-endian". */
const ELF_IDENTITY = Buffer.from("\x7fELF\x01\x01", "latin1");
const HEADER_SIZE = NOFF_HEADER_SIZE["3.4"];
const ELF_HEADER_SIZE = 52;
const SECTION_HEADER_SIZE = 40;
const TYPE_EXECUTABLE = 2;
const MACHINE_MIPS = 8;
const FLAG_IN_MEMORY = 2;
const SEGMENT_NAMES = [".text", ".data", ".bss"];
const EMPTY: Segment = { address: 0, offset: 0, size: 0 };

interface Section extends Segment {
  readonly name: string;
  readonly flags: number;
}

export function elfToNoff(elf: Buffer): Buffer {
  checkHeader(elf);
  const sections = sectionsOf(elf).filter(({ flags, size }) => flags & FLAG_IN_MEMORY && size > 0);
  const stray = sections.find(({ name }) => !SEGMENT_NAMES.includes(name));
  if (stray) throw new Error(`NOFF has no place for the section ${stray.name}; link with noff.ld`);

  const [code = EMPTY, data = EMPTY, zeroed = EMPTY] = SEGMENT_NAMES.map((wanted) =>
    sections.find(({ name }) => name === wanted),
  );
  const header = Buffer.alloc(HEADER_SIZE);
  const words = [
    [NOFF_MAGIC],
    [code.address, HEADER_SIZE, code.size],
    [data.address, HEADER_SIZE + code.size, data.size],
    [zeroed.address, 0, zeroed.size],
  ];
  for (const [index, word] of words.flat().entries()) header.writeUInt32LE(word, index * 4);
  return Buffer.concat([header, contentsOf(elf, code), contentsOf(elf, data)]);
}

function checkHeader(elf: Buffer): void {
  const isElf = elf.length >= ELF_HEADER_SIZE && elf.subarray(0, ELF_IDENTITY.length).equals(ELF_IDENTITY);
  if (!isElf || elf.readUInt16LE(16) !== TYPE_EXECUTABLE || elf.readUInt16LE(18) !== MACHINE_MIPS) {
    throw new Error("not an ELF executable for 32-bit little-endian MIPS");
  }
  if (elf.readUInt32LE(24) !== 0) throw new Error("the entry point is not at address 0; link with noff.ld");
}

function sectionsOf(elf: Buffer): Section[] {
  const [tableStart, count, indexOfNames] = [elf.readUInt32LE(32), elf.readUInt16LE(48), elf.readUInt16LE(50)];
  const table = contentsOf(elf, { offset: tableStart, size: count * SECTION_HEADER_SIZE });
  const field = (section: number, at: number): number => table.readUInt32LE(section * SECTION_HEADER_SIZE + at);
  const names = contentsOf(elf, { offset: field(indexOfNames, 16), size: field(indexOfNames, 20) });
  return Array.from({ length: count }, (_, section) => ({
    name: names.toString("latin1", field(section, 0), names.indexOf(0, field(section, 0))),
    flags: field(section, 8),
    address: field(section, 12),
    offset: field(section, 16),
    size: field(section, 20),
  }));
}

function contentsOf(elf: Buffer, { offset, size }: Omit<Segment, "address">): Buffer {
  if (offset + size > elf.length) throw new Error("the file is truncated");
  return elf.subarray(offset, offset + size);
}

if (import.meta.main) {
  const [input, output, ...extra] = process.argv.slice(2);
  if (!input || !output || extra.length > 0) {
    console.error("usage: bun elf-to-noff.ts PROGRAM.elf PROGRAM.noff");
    process.exit(2);
  }
  try {
    await Bun.write(output, elfToNoff(Buffer.from(await Bun.file(input).arrayBuffer())));
  } catch (error) {
    console.error(`${input}: ${error instanceof Error ? error.message : error}`);
    process.exit(1);
  }
}
