// An interpreter for the integer instructions of little-endian MIPS I.
//
//   bits   31-26    25-21   20-16   15-11   10-6    5-0
//          opcode   rs      rt      rd      shift   function      registers only (opcode SPECIAL)
//          opcode   rs      rt      immediate                     constants, branches, loads and stores
//          opcode   target                                        jumps
//
// Each instruction reads its operands and memory first, and then ends in one of `compute`, `load`, `branch`, `jump`
// and `proceed`. So one that traps has changed nothing, and can be run again.

import type { Debug } from "../debug.ts";
import type { Mmu } from "./memory.ts";
import { mnemonicOf, Opcode, RegisterBranch, Special } from "./opcodes.ts";
import { INSTRUCTION_SIZE, REGISTER, type Registers } from "./registers.ts";
import { Trap } from "./trap.ts";
import { loadLeft, loadRight, storeLeft, storeRight } from "./unaligned.ts";

/** A return address put in register 0 is lost. */
const NO_LINK = 0;
/** A shift into register 0. Compilers fill delay slots with it, so it is too common to be worth decoding. */
const NOP = 0;

export interface Burst {
  /** Not counting one that trapped. */
  readonly instructions: number;
  readonly trap: Trap | undefined;
}

export function hex(word: number): string {
  return `0x${(word >>> 0).toString(16).padStart(8, "0")}`;
}

export class Cpu {
  constructor(
    private readonly registers: Registers,
    private readonly mmu: Mmu,
    private readonly debug: Debug,
  ) {}

  /** Runs `limit` instructions, or until one traps. The caller accounts for the time. */
  run(limit: number): Burst {
    const { registers, mmu } = this;
    const trace = this.debug.cpu;
    let instructions = 0;
    try {
      for (; instructions < limit; instructions++) {
        const word = mmu.loadWord(registers.pc);
        trace?.(`pc ${hex(registers.pc)}: ${hex(word)} ${mnemonicOf(word)}`);
        if (word === NOP) this.proceed();
        else if (word >>> 26 === Opcode.SPECIAL) this.executeSpecial(word);
        else this.execute(word);
      }
      return { instructions, trap: undefined };
    } catch (trap) {
      if (!(trap instanceof Trap)) throw trap;
      registers.completeLoad();
      return { instructions, trap };
    }
  }

  // biome-ignore format: one line for each instruction
  private execute(word: number): void {
    const { registers, mmu } = this;
    const rt = (word >>> 16) & 31;
    const s = registers.get((word >>> 21) & 31);
    const t = registers.get(rt);
    const unsigned = word & 0xffff;
    const signed = (word << 16) >> 16;
    const address = (s + signed) | 0;

    switch (word >>> 26) {
      case Opcode.ADDI:   this.compute(rt, withoutOverflow(s + signed)); break;
      case Opcode.ADDIU:  this.compute(rt, (s + signed) | 0); break;
      case Opcode.SLTI:   this.compute(rt, s < signed ? 1 : 0); break;
      case Opcode.SLTIU:  this.compute(rt, s >>> 0 < signed >>> 0 ? 1 : 0); break;
      case Opcode.ANDI:   this.compute(rt, s & unsigned); break;
      case Opcode.ORI:    this.compute(rt, s | unsigned); break;
      case Opcode.XORI:   this.compute(rt, s ^ unsigned); break;
      case Opcode.LUI:    this.compute(rt, unsigned << 16); break;

      case Opcode.J:      this.jump(this.jumpTarget(word), NO_LINK); break;
      case Opcode.JAL:    this.jump(this.jumpTarget(word), REGISTER.returnAddress); break;
      case Opcode.BEQ:    this.branch(s === t, signed, NO_LINK); break;
      case Opcode.BNE:    this.branch(s !== t, signed, NO_LINK); break;
      case Opcode.BLEZ:   this.branch(s <= 0, signed, NO_LINK); break;
      case Opcode.BGTZ:   this.branch(s > 0, signed, NO_LINK); break;
      case Opcode.REGIMM: this.branchOnSign(rt, s, signed); break;

      case Opcode.LB:     this.load(rt, mmu.loadByte(address)); break;
      case Opcode.LBU:    this.load(rt, mmu.loadByte(address) & 0xff); break;
      case Opcode.LH:     this.load(rt, mmu.loadHalf(address)); break;
      case Opcode.LHU:    this.load(rt, mmu.loadHalf(address) & 0xffff); break;
      case Opcode.LW:     this.load(rt, mmu.loadWord(address)); break;
      case Opcode.LWL:    this.load(rt, loadLeft(mmu, address, registers.getLatest(rt))); break;
      case Opcode.LWR:    this.load(rt, loadRight(mmu, address, registers.getLatest(rt))); break;

      case Opcode.SB:     mmu.storeByte(address, t); this.proceed(); break;
      case Opcode.SH:     mmu.storeHalf(address, t); this.proceed(); break;
      case Opcode.SW:     mmu.storeWord(address, t); this.proceed(); break;
      case Opcode.SWL:    storeLeft(mmu, address, t); this.proceed(); break;
      case Opcode.SWR:    storeRight(mmu, address, t); this.proceed(); break;

      default:            throw new Trap("illegal instruction");
    }
  }

  // biome-ignore format: one line for each instruction
  private executeSpecial(word: number): void {
    const { registers } = this;
    const s = registers.get((word >>> 21) & 31);
    const t = registers.get((word >>> 16) & 31);
    const rd = (word >>> 11) & 31;
    const shift = (word >>> 6) & 31;

    // Like MIPS, JavaScript shifts by the low five bits of the count.
    switch (word & 63) {
      case Special.SLL:     this.compute(rd, t << shift); break;
      case Special.SRL:     this.compute(rd, (t >>> shift) | 0); break;
      case Special.SRA:     this.compute(rd, t >> shift); break;
      case Special.SLLV:    this.compute(rd, t << s); break;
      case Special.SRLV:    this.compute(rd, (t >>> s) | 0); break;
      case Special.SRAV:    this.compute(rd, t >> s); break;

      case Special.ADD:     this.compute(rd, withoutOverflow(s + t)); break;
      case Special.ADDU:    this.compute(rd, (s + t) | 0); break;
      case Special.SUB:     this.compute(rd, withoutOverflow(s - t)); break;
      case Special.SUBU:    this.compute(rd, (s - t) | 0); break;
      case Special.AND:     this.compute(rd, s & t); break;
      case Special.OR:      this.compute(rd, s | t); break;
      case Special.XOR:     this.compute(rd, s ^ t); break;
      case Special.NOR:     this.compute(rd, ~(s | t)); break;
      case Special.SLT:     this.compute(rd, s < t ? 1 : 0); break;
      case Special.SLTU:    this.compute(rd, s >>> 0 < t >>> 0 ? 1 : 0); break;

      case Special.MULT:    this.multiply(s, t); break;
      case Special.MULTU:   this.multiply(s >>> 0, t >>> 0); break;
      case Special.DIV:     this.divide(s, t); break;
      case Special.DIVU:    this.divide(s >>> 0, t >>> 0); break;
      case Special.MFHI:    this.compute(rd, registers.hi); break;
      case Special.MFLO:    this.compute(rd, registers.lo); break;
      case Special.MTHI:    registers.hi = s; this.proceed(); break;
      case Special.MTLO:    registers.lo = s; this.proceed(); break;

      case Special.JR:      this.jump(s, NO_LINK); break;
      case Special.JALR:    this.jump(s, rd); break;
      case Special.SYSCALL: throw new Trap("system call");
      case Special.BREAK:   throw new Trap("breakpoint");

      default:              throw new Trap("illegal instruction");
    }
  }

  // biome-ignore format: one line for each instruction
  private branchOnSign(kind: number, value: number, offset: number): void {
    switch (kind) {
      case RegisterBranch.BLTZ:   this.branch(value < 0, offset, NO_LINK); break;
      case RegisterBranch.BGEZ:   this.branch(value >= 0, offset, NO_LINK); break;
      case RegisterBranch.BLTZAL: this.branch(value < 0, offset, REGISTER.returnAddress); break;
      case RegisterBranch.BGEZAL: this.branch(value >= 0, offset, REGISTER.returnAddress); break;
      default:                    throw new Trap("illegal instruction");
    }
  }

  private multiply(a: number, b: number): void {
    const low = Math.imul(a, b);
    // `a * b` is off by at most 2^11, far too little to reach the high word once the low one is taken out.
    this.registers.hi = Math.round((a * b - (low >>> 0)) / 2 ** 32) | 0;
    this.registers.lo = low;
    this.proceed();
  }

  /** Dividing by zero does not trap. As in Nachos, it gives zeros. */
  private divide(dividend: number, divisor: number): void {
    this.registers.lo = divisor === 0 ? 0 : (dividend / divisor) | 0;
    this.registers.hi = divisor === 0 ? 0 : (dividend % divisor) | 0;
    this.proceed();
  }

  private compute(register: number, value: number): void {
    this.registers.set(register, value);
    this.registers.advance();
  }

  private load(register: number, value: number): void {
    this.registers.startLoad(register, value);
    this.registers.advance();
  }

  private proceed(): void {
    this.registers.completeLoad();
    this.registers.advance();
  }

  /** `offset` counts instructions from the delay slot. The link is made whether or not the branch is taken. */
  private branch(isTaken: boolean, offset: number, link: number): void {
    this.jump(this.registers.nextPc + (isTaken ? offset : 1) * INSTRUCTION_SIZE, link);
  }

  private jump(target: number, link: number): void {
    this.registers.set(link, this.registers.nextPc + INSTRUCTION_SIZE);
    this.registers.advance(target);
  }

  private jumpTarget(word: number): number {
    return (this.registers.nextPc & 0xf0000000) | ((word & 0x03ffffff) << 2);
  }
}

function withoutOverflow(exact: number): number {
  if (exact !== (exact | 0)) throw new Trap("overflow");
  return exact;
}
