// A thread of a process: it runs the CPU in bursts, each ending by the next interrupt, and handles the traps.
//
// As in Nachos, an instruction that traps is charged its tick when the kernel returns to the program. So one that
// faults costs two ticks in all, and the system call that ends the thread costs none.

import { Cpu, hex } from "../hal/mips/cpu.ts";
import { REGISTER, Registers } from "../hal/mips/registers.ts";
import type { Trap } from "../hal/mips/trap.ts";
import type { Op } from "../threads/thread.ts";
import { ProcessFailure } from "./pager.ts";
import type { Process } from "./process.ts";
import { SystemCalls } from "./system-calls.ts";

/** The calling convention lets a function store its four register arguments above its stack pointer. */
const ARGUMENT_AREA = 16;
/** Where a thread's first function returns to. It lies outside every address space, so the return traps. */
const END_OF_THREAD = -4;
/** How long a busy thread goes without letting the scheduler's loop stop. */
const TICKS_BETWEEN_PAUSES = 100_000;

export interface ThreadStart {
  readonly address: number;
  readonly globalPointer: number;
}

export class UserThread {
  private readonly registers: Registers;
  private readonly cpu: Cpu;
  private readonly systemCalls: SystemCalls;

  constructor(
    private readonly process: Process,
    { address, globalPointer }: ThreadStart,
    stackTop: number,
  ) {
    this.registers = new Registers(address);
    this.registers.set(REGISTER.globalPointer, globalPointer);
    this.registers.set(REGISTER.stackPointer, stackTop - ARGUMENT_AREA);
    this.registers.set(REGISTER.returnAddress, END_OF_THREAD);
    this.cpu = new Cpu(this.registers, process.memory.mmu, process.table.host.machine.debug);
    this.systemCalls = new SystemCalls(process, this.registers);
  }

  /** Returns the thread's exit status, which means nothing if its process was ended. Throws a ProcessFailure. */
  *run(): Op<number> {
    const { scheduler } = this.process.table.host;
    const { interrupts } = scheduler;
    let nextPause = interrupts.now + TICKS_BETWEEN_PAUSES;
    while (!this.process.hasEnded) {
      if (interrupts.preemptionWanted) {
        interrupts.preemptionWanted = false;
        yield* scheduler.yield();
      } else if (interrupts.fault || interrupts.now >= nextPause) {
        nextPause = interrupts.now + TICKS_BETWEEN_PAUSES;
        yield* scheduler.pause();
      } else {
        const { instructions, trap } = this.cpu.run(Math.min(interrupts.nextDue, nextPause) - interrupts.now);
        interrupts.advanceUser(instructions);
        if (!trap) continue;
        const status = yield* this.handle(trap);
        if (status !== undefined) return status;
        if (!this.process.hasEnded) interrupts.advanceUser(1);
      }
    }
    return 0;
  }

  /** Returns an exit status if the thread is done. */
  private *handle(trap: Trap): Op<number | undefined> {
    const { pc } = this.registers;
    if (trap.cause === "system call") return yield* this.systemCalls.dispatch();
    if (pc === END_OF_THREAD) return this.registers.get(REGISTER.result);
    if (trap.cause !== "page fault") throw new ProcessFailure(`${describe(trap)} at pc ${hex(pc)}`);
    yield* this.process.memory.serveFault(pc, trap.address);
    return undefined;
  }
}

function describe({ cause, address }: Trap): string {
  switch (cause) {
    case "unaligned address":
      return `unaligned address ${hex(address)}`;
    case "address out of range":
      return `address ${hex(address)} is outside the address space`;
    case "overflow":
      return "arithmetic overflow";
    case "breakpoint":
      return "break instruction (a division by zero, or another failed check)";
    default:
      return cause;
  }
}
