// What one thread keeps of the CPU. Each thread has a set of its own, so a context switch copies nothing.
//
// MIPS I has two delays. The instruction after a branch runs before the branch takes effect, hence `nextPc`; and the
// instruction after a load still sees the register's old value, hence the pending load.

/** The registers that the kernel's calling convention gives a meaning. */
export const REGISTER = {
  result: 2,
  firstArgument: 4,
  globalPointer: 28,
  stackPointer: 29,
  returnAddress: 31,
} as const;

export const INSTRUCTION_SIZE = 4;

/** All values are signed 32-bit numbers. */
export class Registers {
  pc: number;
  nextPc: number;
  hi = 0;
  lo = 0;
  private readonly general = new Int32Array(32);
  /** Register 0 stands for no load: nothing can change it. */
  private loadRegister = 0;
  private loadValue = 0;

  constructor(start: number) {
    this.pc = start;
    this.nextPc = (start + INSTRUCTION_SIZE) | 0;
  }

  get(register: number): number {
    return this.general[register] ?? 0;
  }

  /** The value that the register will have once the pending load is in. */
  getLatest(register: number): number {
    return register === this.loadRegister ? this.loadValue : this.get(register);
  }

  /** An instruction's result. It comes after the pending load, so it wins if both are for one register. */
  set(register: number, value: number): void {
    this.completeLoad();
    if (register !== 0) this.general[register] = value;
  }

  startLoad(register: number, value: number): void {
    this.completeLoad();
    this.loadRegister = register;
    this.loadValue = value;
  }

  completeLoad(): void {
    if (this.loadRegister !== 0) this.general[this.loadRegister] = this.loadValue;
    this.loadRegister = 0;
  }

  /** Moves on to the next instruction. `target` is the one after that. */
  advance(target: number = this.nextPc + INSTRUCTION_SIZE): void {
    this.pc = this.nextPc;
    this.nextPc = target | 0;
  }
}
