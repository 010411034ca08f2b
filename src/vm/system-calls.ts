// The system calls of one thread. The number comes in r2 and the arguments from r4 on; the result goes back in r2.
//
// A call that fails returns -1. Only a bad pointer or an unknown number ends the process.

import type { FileSystem } from "../fs/file-system.ts";
import type { OpenFile } from "../fs/open-file.ts";
import { hex } from "../hal/mips/cpu.ts";
import { REGISTER, type Registers } from "../hal/mips/registers.ts";
import { FsError } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import { MAX_OPEN_FILES, MAX_PATH_BYTES } from "./limits.ts";
import { ProcessFailure } from "./pager.ts";
import type { Process } from "./process.ts";
import type { ProcessTable } from "./process-table.ts";

/** In order of number. */
const CALLS = ["Halt", "Exit", "Exec", "Join", "Create", "Open", "Read", "Write", "Close", "Fork", "Yield"] as const;
type Call = (typeof CALLS)[number];

const CONSOLE_INPUT = 0;
const CONSOLE_OUTPUT = 1;
const FIRST_FILE_ID = 2;
const DONE = 0;
const FAILED = -1;

export class SystemCalls {
  private readonly table: ProcessTable;
  private readonly fileSystem: FileSystem;

  constructor(
    private readonly process: Process,
    private readonly registers: Registers,
  ) {
    this.table = process.table;
    this.fileSystem = process.table.host.fileSystem;
  }

  /** Makes the call that the registers ask for, and steps past it. Returns the status if the call is Exit. */
  *dispatch(): Op<number | undefined> {
    const { registers } = this;
    const number = registers.get(REGISTER.result);
    const call = CALLS[number];
    if (!call) throw new ProcessFailure(`unknown system call ${number} at pc ${hex(registers.pc)}`);
    this.table.host.machine.debug.addressSpaces?.(`${this.process.name}: ${call}`);
    if (call === "Exit") return this.argument(0);
    try {
      registers.set(REGISTER.result, yield* this.perform(call));
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      if (deservesReport(call, error)) this.table.terminal.report(`${this.process.name}: ${call}: ${error.message}`);
      registers.set(REGISTER.result, FAILED);
    }
    registers.advance();
    return undefined;
  }

  private *perform(call: Exclude<Call, "Exit">): Op<number> {
    const first = this.argument(0);
    switch (call) {
      case "Halt":
        this.table.endAll({ kind: "halted" });
        return DONE;
      case "Exec":
        return yield* this.exec(yield* this.pathAt(first));
      case "Join":
        return yield* this.join(first);
      case "Create":
        return yield* this.create(yield* this.pathAt(first));
      case "Open":
        return yield* this.open(yield* this.pathAt(first));
      case "Read":
        return yield* this.read(first, this.argument(1), this.argument(2));
      case "Write":
        return yield* this.write(first, this.argument(1), this.argument(2));
      case "Close":
        return yield* this.close(first);
      case "Fork":
        return yield* this.fork(first);
      case "Yield":
        yield* this.table.host.scheduler.yield();
        return DONE;
    }
  }

  private *exec(path: string): Op<number> {
    const child = yield* this.table.start(path);
    this.process.children.set(child.id, child);
    return child.id;
  }

  private *join(id: number): Op<number> {
    const child = this.process.children.get(id);
    if (!child) return FAILED;
    this.process.children.delete(id);
    const ending = yield* this.table.join(child, this.process);
    return ending?.kind === "exited" ? ending.status : FAILED;
  }

  private *create(path: string): Op<number> {
    this.checkMayChangeFiles();
    yield* this.fileSystem.create(path);
    return DONE;
  }

  private *open(path: string): Op<number> {
    const { files } = this.process;
    const file = yield* this.fileSystem.open(path);
    if (files.size === MAX_OPEN_FILES) {
      yield* file.close();
      return FAILED;
    }
    let id = FIRST_FILE_ID;
    while (files.has(id)) id++;
    files.set(id, file);
    return id;
  }

  private *read(buffer: number, size: number, id: number): Op<number> {
    if (size < 0) return FAILED;
    this.process.memory.checkPointer(buffer, size);
    const bytes = yield* id === CONSOLE_INPUT ? this.table.console.read(size, this.process) : this.file(id).read(size);
    yield* this.process.memory.write(buffer, bytes);
    return bytes.length;
  }

  /** The bytes are gathered first and written in one call, which makes a Write of any size atomic. */
  private *write(buffer: number, size: number, id: number): Op<number> {
    if (size < 0) return FAILED;
    const bytes = yield* this.process.memory.read(buffer, size);
    if (id === CONSOLE_OUTPUT) {
      yield* this.table.console.write(bytes, this.process);
      return size;
    }
    const file = this.file(id);
    this.checkMayChangeFiles();
    return yield* file.write(bytes);
  }

  private *close(id: number): Op<number> {
    const file = this.file(id);
    this.process.files.delete(id);
    yield* file.close();
    return DONE;
  }

  private *fork(address: number): Op<number> {
    this.process.memory.checkPointer(address, 1);
    const globalPointer = this.registers.get(REGISTER.globalPointer);
    return (yield* this.process.startThread({ address, globalPointer })) ? DONE : FAILED;
  }

  private checkMayChangeFiles(): void {
    if (this.table.refusal) throw new FsError("EROFS", this.table.refusal);
  }

  private argument(index: number): number {
    return this.registers.get(REGISTER.firstArgument + index);
  }

  private file(id: number): OpenFile {
    const file = this.process.files.get(id);
    if (!file) throw new FsError("EBADF");
    return file;
  }

  private *pathAt(address: number): Op<string> {
    const bytes = yield* this.process.memory.readString(address, MAX_PATH_BYTES);
    if (!bytes) throw new FsError("ENAMETOOLONG");
    try {
      return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
    } catch {
      throw new FsError("EINVAL", "the path is not UTF-8");
    }
  }
}

/** A -1 cannot tell the user that the disk needs repair, or what is wrong with an executable. */
function deservesReport(call: Call, { code }: FsError): boolean {
  return code === "EIO" || code === "EROFS" || (call === "Exec" && code === "EINVAL");
}
