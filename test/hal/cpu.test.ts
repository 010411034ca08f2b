import { describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { Cpu } from "../../src/hal/mips/cpu.ts";
import { Memory, Mmu } from "../../src/hal/mips/memory.ts";
import { Registers } from "../../src/hal/mips/registers.ts";
import { op, wordBytes } from "../support/mips.ts";

const [MIN, MAX] = [-(2 ** 31), 2 ** 31 - 1];
/** Page 1 starts with the bytes 81 82 83 84 05 06 07 08. Page 2 is read-only, and page 3 is not in memory. */
const [BYTES, READ_ONLY, ABSENT, OUTSIDE] = [128, 256, 384, 512];

/** Runs `steps` instructions, with r1 and r2 as given. */
function run(code, r1 = 0, r2 = 0, steps = code.length) {
  const memory = new Memory();
  const pages = [7, 3, 9, 0].map((frame, page) => {
    return { frame, valid: page < 3, readOnly: page === 2, use: false, dirty: false };
  });
  memory.frame(7).set(wordBytes(code));
  memory.frame(3).set([0x81, 0x82, 0x83, 0x84, 5, 6, 7, 8]);
  const registers = new Registers(0);
  registers.set(1, r1);
  registers.set(2, r2);
  const cpu = new Cpu(registers, new Mmu(memory, pages), {});
  return { ...cpu.run(steps), cpu, registers, pages, bytes: memory.frame(3), r3: registers.get(3) };
}

const word = fc.oneof(fc.integer(), fc.constantFrom(0, 1, -1, MIN, MAX));
const forAllWords = (check) => fc.assert(fc.property(word, word, check), { seed: 1, numRuns: 300 });
const unsigned = (value) => BigInt.asUintN(32, value);
const low = (value) => Number(BigInt.asIntN(32, BigInt(value)));

describe("arithmetic agrees with exact integers", () => {
  test.each([
    ["addu", (a, b) => a + b],
    ["subu", (a, b) => a - b],
    ["and", (a, b) => a & b],
    ["or", (a, b) => a | b],
    ["xor", (a, b) => a ^ b],
    ["nor", (a, b) => ~(a | b)],
    ["slt", (a, b) => a < b],
    ["sltu", (a, b) => unsigned(a) < unsigned(b)],
    ["sllv", (a, b) => a << (b & 31n)],
    ["srlv", (a, b) => unsigned(a) >> (b & 31n)],
    ["srav", (a, b) => a >> (b & 31n)],
  ])("%s", (name, exact) => {
    forAllWords((a, b) => run([op[name](3, 1, 2)], a, b).r3 === low(exact(BigInt(a), BigInt(b))));
  });

  const signed16 = (value) => BigInt.asIntN(16, value);
  test.each([
    ["addiu", 0xffff, (a, b) => a + signed16(b)],
    ["slti", 0xffff, (a, b) => a < signed16(b)],
    ["sltiu", 0xffff, (a, b) => unsigned(a) < unsigned(signed16(b))],
    ["andi", 0xffff, (a, b) => a & b],
    ["ori", 0xffff, (a, b) => a | b],
    ["xori", 0xffff, (a, b) => a ^ b],
    ["sll", 31, (a, b) => a << b],
    ["srl", 31, (a, b) => unsigned(a) >> b],
    ["sra", 31, (a, b) => a >> b],
  ])("%s", (name, mask, exact) => {
    forAllWords((a, b) => run([op[name](3, 1, b & mask)], a).r3 === low(exact(BigInt(a), BigInt(b & mask))));
  });

  const divide = (a, b) => (b === 0n ? [0n, 0n] : [a % b, a / b]);
  test.each([
    ["mult", (a, b) => [(a * b) >> 32n, a * b]],
    ["multu", (a, b) => [(unsigned(a) * unsigned(b)) >> 32n, a * b]],
    ["div", divide],
    ["divu", (a, b) => divide(unsigned(a), unsigned(b))],
  ])("%s", (name, exact) => {
    forAllWords((a, b) => {
      const { registers } = run([op[name](1, 2), op.mfhi(3), op.mflo(4)], a, b);
      expect([registers.get(3), registers.get(4)]).toEqual(exact(BigInt(a), BigInt(b)).map(low));
    });
  });

  test.each([
    ["add", (b) => [op.add(3, 1, 2), b]],
    ["sub", (b) => [op.sub(3, 1, 2), -b]],
    ["addi", (b) => [op.addi(3, 1, b >> 16), b >> 16]],
  ])("%s traps exactly when it overflows, and then changes nothing", (_, build) => {
    forAllWords((a, b) => {
      const [instruction, addend] = build(b);
      const { trap, r3 } = run([instruction], a, b);
      const fits = a + addend >= MIN && a + addend <= MAX;
      expect([trap?.cause, r3]).toEqual(fits ? [undefined, a + addend] : ["overflow", 0]);
    });
  });
});

test("lui, mthi and mtlo move their values", () => {
  expect(run([op.lui(3, 0x8001)]).r3).toBe(0x80010000 | 0);
  expect(run([op.mthi(1), op.mtlo(2)], 5, 6).registers).toMatchObject({ hi: 5, lo: 6 });
});

test("register 0 stays zero", () => {
  expect(run([op.addiu(0, 0, 1), op.lw(0, BYTES), op.nop, op.addu(3, 0, 0)]).r3).toBe(0);
});

describe("loads and stores", () => {
  test.each([
    ["lb", 0, -0x7f],
    ["lbu", 0, 0x81],
    ["lh", 2, 0x8483 - 0x10000],
    ["lhu", 2, 0x8483],
    ["lw", 4, 0x08070605],
  ])("%s reads little-endian", (name, offset, value) => {
    expect(run([op[name](3, offset - 8, 1), op.nop], BYTES + 8).r3).toBe(value);
  });

  test("a store changes only its own bytes", () => {
    const { bytes } = run([op.sb(1, BYTES + 1), op.sh(1, BYTES + 4), op.sw(1, BYTES + 8)], 0x11223344);
    expect([...bytes.subarray(0, 13)]).toEqual([0x81, 0x44, 0x83, 0x84, 0x44, 0x33, 7, 8, 0x44, 0x33, 0x22, 0x11, 0]);
  });

  test.each([0, 1, 2, 3])("the unaligned pairs move a word at offset %d, with no gap between the two", (offset) => {
    const at = BYTES + offset;
    const loaded = run([op.lwl(1, at + 3), op.lwr(1, at), op.nop], -1);
    expect(loaded.registers.get(1)).toBe(Buffer.from(loaded.bytes).readInt32LE(offset));
    const expected = Buffer.from(loaded.bytes);
    expected.writeInt32LE(0x11223344, offset);
    expect(Buffer.from(run([op.swl(1, at + 3), op.swr(1, at)], 0x11223344).bytes)).toEqual(expected);
  });

  test("lwl and lwr alone keep the rest of the register", () => {
    expect(run([op.lwl(1, BYTES + 5), op.nop], 0x11223344).registers.get(1)).toBe(0x06053344);
    expect(run([op.lwr(1, BYTES + 7), op.nop], 0x11223344).registers.get(1)).toBe(0x11223308);
  });

  test("the instruction after a load sees the old value, and the next the new one", () => {
    const { registers } = run([op.lbu(1, BYTES), op.addu(3, 1, 0), op.addu(4, 1, 0)], 9);
    expect([registers.get(3), registers.get(4)]).toEqual([9, 0x81]);
  });

  test("a result written in a load's delay slot outlasts the load", () => {
    expect(run([op.lw(3, BYTES), op.addiu(3, 0, 5), op.nop]).r3).toBe(5);
  });

  test("a pending load survives the end of a burst, and completes at a trap", () => {
    const { cpu, registers, r3 } = run([op.lbu(3, BYTES), op.syscall], 0, 0, 1);
    expect([r3, cpu.run(1).trap.cause, registers.get(3)]).toEqual([0, "system call", 0x81]);
  });

  test("a load sets the use bit, and a store the dirty bit too", () => {
    expect(run([op.lw(3, BYTES)]).pages[1]).toMatchObject({ use: true, dirty: false });
    expect(run([op.sb(3, BYTES)]).pages[1]).toMatchObject({ use: true, dirty: true });
  });
});

describe("branches and jumps", () => {
  const marks = [op.ori(3, 3, 1), op.ori(3, 3, 2), op.ori(3, 3, 4)];

  test.each([
    ["beq", [1, 2], [false, true, false]],
    ["bne", [1, 2], [true, false, true]],
    ["blez", [1], [true, true, false]],
    ["bgtz", [1], [false, false, true]],
    ["bltz", [1], [true, false, false]],
    ["bgez", [1], [false, true, true]],
    ["bltzal", [1], [true, false, false]],
    ["bgezal", [1], [false, true, true]],
  ])("%s runs its delay slot, taken or not", (name, operands, taken) => {
    for (const [index, value] of [-1, 0, 1].entries()) {
      const { r3, registers } = run([op[name](...operands, 2), ...marks], value, 0, 3);
      expect([r3, registers.get(31)]).toEqual([taken[index] ? 5 : 3, name.endsWith("al") ? 8 : 0]);
    }
  });

  test.each([
    ["j", op.j(12), 31, 0],
    ["jal", op.jal(12), 31, 8],
    ["jr", op.jr(1), 31, 0],
    ["jalr", op.jalr(5, 1), 5, 8],
  ])("%s runs its delay slot and links past it", (_, instruction, link, returnAddress) => {
    const { r3, registers } = run([instruction, ...marks], 12, 0, 3);
    expect([r3, registers.get(link)]).toEqual([5, returnAddress]);
  });

  test("a fault in a delay slot runs the slot again, and the branch still happens", () => {
    const { cpu, registers, pages, trap } = run([op.j(12), op.sw(1, ABSENT), op.break, op.ori(3, 3, 4)]);
    expect([trap.cause, registers.pc]).toEqual(["page fault", 4]);
    pages[3].valid = true;
    expect([cpu.run(2).trap, registers.get(3), pages[3].dirty]).toEqual([undefined, 4, true]);
  });

  test("a jump to a bad address traps at the fetch", () => {
    expect(run([op.jr(1), op.nop], 6, 0, 3).trap).toMatchObject({ cause: "unaligned address", address: 6 });
    expect(run([op.jr(1), op.nop], -8, 0, 3).trap).toMatchObject({ cause: "address out of range", address: -8 });
  });
});

test.each([
  ["system call", op.syscall, 0],
  ["breakpoint", op.break | (7 << 16), 0],
  ["unaligned address", op.lw(3, BYTES + 2), BYTES + 2],
  ["unaligned address", op.sh(3, BYTES + 1), BYTES + 1],
  ["page fault", op.lb(3, ABSENT + 1), ABSENT + 1],
  ["read-only page", op.sw(3, READ_ONLY), READ_ONLY],
  ["address out of range", op.lw(3, OUTSIDE), OUTSIDE],
  ["address out of range", op.sw(3, -4), -4],
  ["illegal instruction", 0x46000000, 0],
  ["illegal instruction", 0x00000001, 0],
  ["illegal instruction", 0x04020000, 0],
])("%s stops the CPU at the instruction, uncounted (%d)", (cause, instruction, address) => {
  const { trap, instructions, registers } = run([op.nop, instruction, op.nop]);
  expect([trap.cause, trap.address, instructions, registers.pc]).toEqual([cause, address, 1, 4]);
});
