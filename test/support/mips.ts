// A small assembler, so that tests can run programs of their own without a compiler. Each function returns a word or
// a list of words, with operands in the assembler's usual order. It shares no table with the CPU.

const special = (code, rd, rs, rt, shift = 0) => (rs << 21) | (rt << 16) | (rd << 11) | (shift << 6) | code;
const immediate = (opcode, rt, rs, value) => (opcode << 26) | (rs << 21) | (rt << 16) | (value & 0xffff);
const family = (codes, encode) =>
  Object.fromEntries(Object.entries(codes).map(([name, code]) => [name, encode.bind(undefined, code)]));

export const op = {
  ...family({ add: 32, addu: 33, sub: 34, subu: 35, and: 36, or: 37, xor: 38, nor: 39, slt: 42, sltu: 43 }, special),
  ...family({ sll: 0, srl: 2, sra: 3 }, (code, rd, rt, shift) => special(code, rd, 0, rt, shift)),
  ...family({ sllv: 4, srlv: 6, srav: 7 }, (code, rd, rt, rs) => special(code, rd, rs, rt)),
  ...family({ mult: 24, multu: 25, div: 26, divu: 27 }, (code, rs, rt) => special(code, 0, rs, rt)),
  ...family({ mfhi: 16, mflo: 18 }, (code, rd) => special(code, rd, 0, 0)),
  ...family({ jr: 8, mthi: 17, mtlo: 19 }, (code, rs) => special(code, 0, rs, 0)),
  ...family({ addi: 8, addiu: 9, slti: 10, sltiu: 11, andi: 12, ori: 13, xori: 14 }, immediate),
  ...family(
    { lb: 32, lh: 33, lwl: 34, lw: 35, lbu: 36, lhu: 37, lwr: 38, sb: 40, sh: 41, swl: 42, sw: 43, swr: 46 },
    (code, rt, offset, base = 0) => immediate(code, rt, base, offset),
  ),
  // Branches count instructions from the delay slot.
  ...family({ beq: 4, bne: 5 }, (code, rs, rt, offset) => immediate(code, rt, rs, offset)),
  ...family({ blez: 6, bgtz: 7 }, (code, rs, offset) => immediate(code, 0, rs, offset)),
  ...family({ bltz: 0, bgez: 1, bltzal: 16, bgezal: 17 }, (code, rs, offset) => immediate(1, code, rs, offset)),
  ...family({ j: 2, jal: 3 }, (code, address) => (code << 26) | (address >> 2)),
  jalr: (rd, rs) => special(9, rd, rs, 0),
  lui: (rt, value) => immediate(15, rt, 0, value),
  nop: 0,
  syscall: 12,
  break: 13,
};

export const li = (register, value) => [op.lui(register, value >>> 16), op.ori(register, register, value)];
export const forever = (...body) => [body, op.beq(0, 0, -body.flat(9).length - 1), op.nop];

/** Counts down in `counter`. */
export function repeat(counter, times, ...body) {
  const loop = [body, op.addiu(counter, counter, -1)].flat(9);
  return [li(counter, times), loop, op.bgtz(counter, -loop.length - 1), op.nop];
}

/** As an argument of a system call: the value in a register. */
export const reg = (register) => ({ register });
/** The result of the previous system call. */
export const RESULT = reg(2);
export const keep = (register) => op.addu(register, 2, 0);

const CALLS = ["Halt", "Exit", "Exec", "Join", "Create", "Open", "Read", "Write", "Close", "Fork", "Yield"];
export const sys = family(Object.fromEntries(CALLS.map((name, number) => [name, number])), (number, ...values) => [
  values.map((value, at) => (typeof value === "number" ? li(4 + at, value) : op.addu(4 + at, value.register, 0))),
  op.addiu(2, 0, number),
  op.syscall,
]);

export function wordBytes(words) {
  return Buffer.from(Int32Array.from(words.flat(9)).buffer);
}

/** Where `noff` puts the initialised data. */
export const DATA = 1024;

/** `data` is text or bytes. The zeroed segment follows it directly. */
export function noff(code, { data = "", zeroed = 0 } = {}) {
  const [text, stored] = [wordBytes(code), Buffer.from(data)];
  if (text.length > DATA) throw new Error("the code runs into the data");
  const segments = [0, 40, text.length, DATA, 40 + text.length, stored.length, DATA + stored.length, 0, zeroed];
  return Buffer.concat([wordBytes([0xbadfad, segments]), text, stored]);
}
