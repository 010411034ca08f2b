// The way into a system call. The number comes in r2 and the arguments in r4 to r7; the result goes back in r2.
//
// A call that fails returns -1. Only a bad pointer, or a number that means no call of ours, ends the process.

import { hex } from "../hal/mips/cpu.ts";
import { REGISTER } from "../hal/mips/registers.ts";
import { FsError } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import { Caller, FAILED, type SystemCall } from "./calls/caller.ts";
import { CONSOLE_CALLS } from "./calls/console-calls.ts";
import { FILE_CALLS } from "./calls/file-calls.ts";
import { PROCESS_CALLS } from "./calls/process-calls.ts";
import type { Executable } from "./executable.ts";
import { FIRST_OWN_CALL, type Numbering, numberingOf, plainName, type Version } from "./numbering.ts";
import { ProcessFailure } from "./pager.ts";
import type { Process } from "./process.ts";
import type { ProcessTable } from "./process-table.ts";
import { type Binding, bindingOf } from "./prototypes.ts";
import type { SyscallHeader } from "./syscall-header.ts";
import type { UserThread } from "./user-thread.ts";

const CALLS: ReadonlyMap<string, SystemCall> = new Map(
  Object.entries({ ...PROCESS_CALLS, ...FILE_CALLS, ...CONSOLE_CALLS }).map(([name, call]) => [plainName(name), call]),
);
const REMEDY = "give the course's syscall.h with --syscalls";

export class Dispatcher {
  private readonly numberings: Readonly<Record<Version, Numbering>>;
  /** For each executable whose stubs have been looked at, the lowest number that is still worth a warning. */
  private readonly warnFrom = new WeakMap<Executable, number>();
  /** Of the calls that have been made, by name. */
  private readonly bindings = new Map<string, Binding>();

  constructor(private readonly course: SyscallHeader | undefined) {
    this.numberings = { "3.4": numberingOf("3.4", course?.numbers), "4.1": numberingOf("4.1", course?.numbers) };
  }

  /** Makes the call that the thread's registers ask for, and steps past it. */
  *dispatch(table: ProcessTable, thread: UserThread): Op {
    const { registers, process } = thread;
    const number = registers.get(REGISTER.result);
    if (!this.course) yield* this.warnIfMisread(process, number);
    const { name, call } = this.lookUp(thread, number);
    table.host.machine.debug.addressSpaces?.(`${process.name}: ${name}`);
    const { places } = this.bind(process, name);
    const values = places.map((place) => (place === undefined ? 0 : registers.get(REGISTER.firstArgument + place)));
    try {
      const result = call(new Caller(table, thread, places), ...values);
      registers.set(REGISTER.result, typeof result === "number" ? result : yield* result);
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      if (deservesReport(name, error)) process.report(`${name}: ${error.message}`);
      thread.lastError = error.reason;
      registers.set(REGISTER.result, FAILED);
    }
    registers.advance();
  }

  private lookUp({ process, registers }: UserThread, number: number): { name: string; call: SystemCall } {
    const names = this.numberings[process.executable.header.version](number);
    const [call, ...others] = new Set(names.map((name) => CALLS.get(plainName(name))));
    const name = names.join(" and ");
    if (call && others.length === 0) return { name: names[0] ?? name, call };
    const where = `system call ${number} at pc ${hex(registers.pc)}`;
    if (names.length > 1) throw new ProcessFailure(`${where} is both ${name} in the --syscalls file`);
    if (names.length === 1) throw new ProcessFailure(`${where} is ${name}, which this kernel does not provide`);
    throw new ProcessFailure(`unknown ${where}; ${this.course ? "the --syscalls file does not define it" : REMEDY}`);
  }

  private bind(process: Process, name: string): Binding {
    const known = this.bindings.get(name);
    if (known) return known;
    const binding = bindingOf(name, this.course?.prototypes.get(plainName(name)));
    this.bindings.set(name, binding);
    if (binding.warning) process.report(`warning: ${name} in the --syscalls file ${binding.warning}`);
    return binding;
  }

  private *warnIfMisread(process: Process, number: number): Op {
    const { executable } = process;
    if (!this.warnFrom.has(executable)) {
      this.warnFrom.set(executable, Number.POSITIVE_INFINITY);
      this.warnFrom.set(executable, (yield* executable.firstMisreadCall()) ?? Number.POSITIVE_INFINITY);
    }
    if (number < (this.warnFrom.get(executable) ?? 0) || number >= FIRST_OWN_CALL) return;
    this.warnFrom.set(executable, Number.POSITIVE_INFINITY);
    process.report(`warning: its system calls are not numbered as in Nachos ${executable.header.version}; ${REMEDY}`);
  }
}

/** A -1 cannot tell the user that the disk needs repair, or what is wrong with an executable. */
function deservesReport(name: string, { code }: FsError): boolean {
  return code === "EIO" || code === "EROFS" || (code === "EINVAL" && plainName(name).startsWith("exec"));
}
