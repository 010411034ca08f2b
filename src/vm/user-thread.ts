// A thread of a process: it runs the CPU in bursts, each ending by the next interrupt, and handles the traps.
//
// As in Nachos, an instruction that traps is charged its tick when the kernel returns to the program. So one that
// faults costs two ticks in all, and the system call that ends the thread costs none.

import { Cpu, hex } from "../hal/mips/cpu.ts";
import { REGISTER, Registers } from "../hal/mips/registers.ts";
import type { Trap } from "../hal/mips/trap.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import type { Op } from "../threads/thread.ts";
import { ProcessFailure } from "./pager.ts";
import type { Process, ThreadRecord } from "./process.ts";

/** The calling convention lets a function store its four register arguments above its stack pointer. */
const ARGUMENT_AREA = 16;
/** Where a thread's first function returns to. It lies outside every address space, so the return traps. */
const END_OF_THREAD = -4;
/** How long a busy thread goes without letting the scheduler's loop stop. */
const TICKS_BETWEEN_PAUSES = 100_000;
const STARTS_ELSEWHERE = "; if the course starts its programs at another address, give its syscall.h with --syscalls";

export interface ThreadStart {
  readonly address: number;
  readonly globalPointer: number;
  readonly arguments: readonly number[];
}

/** Makes the system call that the thread has trapped for. */
export type SystemCallHandler = (thread: UserThread) => Op;

export class UserThread {
  readonly registers: Registers;
  /** Why its last system call to fail did. */
  lastError = "";
  private readonly cpu: Cpu;

  constructor(
    private readonly scheduler: Scheduler,
    readonly process: Process,
    readonly record: ThreadRecord,
    start: ThreadStart,
    stackTop: number,
  ) {
    this.registers = new Registers(start.address);
    for (const [index, value] of start.arguments.entries()) this.registers.set(REGISTER.firstArgument + index, value);
    this.registers.set(REGISTER.globalPointer, start.globalPointer);
    this.registers.set(REGISTER.stackPointer, stackTop - ARGUMENT_AREA);
    this.registers.set(REGISTER.returnAddress, END_OF_THREAD);
    this.cpu = new Cpu(this.registers, process.memory.mmu, scheduler.debug);
  }

  /** Runs until its record has a status or its process is ended. Throws a ProcessFailure. */
  *run(onSystemCall: SystemCallHandler): Op {
    const { scheduler } = this;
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
        yield* trap.cause === "system call" ? onSystemCall(this) : this.handle(trap);
        if (this.record.status !== undefined) return;
        if (!this.process.hasEnded) interrupts.advanceUser(1);
      }
    }
  }

  private *handle(trap: Trap): Op {
    const { pc } = this.registers;
    if (pc === END_OF_THREAD) this.record.status = this.registers.get(REGISTER.result);
    else if (trap.cause === "page fault") yield* this.process.memory.serveFault(pc, trap.address);
    else throw new ProcessFailure(`${describe(trap)} at pc ${hex(pc)}${pc === 0 ? STARTS_ELSEWHERE : ""}`);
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
