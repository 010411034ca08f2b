import type { FileSystem } from "../../fs/file-system.ts";
import { decodeUtf8, encodeUtf8, isUtf8 } from "../../hal/bytes.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { MAX_PATH_BYTES } from "../limits.ts";
import type { Process } from "../process.ts";
import type { ProcessTable } from "../process-table.ts";
import type { Binding } from "../prototypes.ts";
import type { UserMemory } from "../user-memory.ts";
import type { UserThread } from "../user-thread.ts";

export const DONE = 0;
export const FAILED = -1;

/** Takes the arguments that prototypes.ts finds in r4 to r7, and returns the value for r2, or throws an FsError. */
export type SystemCall = (caller: Caller, ...registers: number[]) => Op<number> | number;
export type SystemCalls = Readonly<Record<string, SystemCall>>;

/** The thread that makes a system call, and all that the call may reach. */
export class Caller {
  readonly process: Process;
  readonly memory: UserMemory;
  readonly fileSystem: FileSystem;

  constructor(
    readonly table: ProcessTable,
    readonly thread: UserThread,
    private readonly places: Binding["places"],
  ) {
    this.process = thread.process;
    this.memory = thread.process.memory;
    this.fileSystem = table.host.fileSystem;
  }

  /** What Create, Remove and Close return. Programs for Nachos 4.1 test for exactly 1. */
  get success(): number {
    return this.process.executable.header.version === "4.1" ? 1 : DONE;
  }

  /** Whether the program passes the call's argument with this index. One that it does not pass is 0. */
  passes(index: number): boolean {
    return this.places[index] !== undefined;
  }

  *pathAt(address: number): Op<string> {
    const bytes = yield* this.memory.readString(address, MAX_PATH_BYTES);
    if (!bytes) throw new FsError("ENAMETOOLONG");
    return pathFrom(bytes);
  }

  /** Stores text and a NUL in a buffer of `size` bytes, and returns the text's length. */
  *storeText(text: string, buffer: number, size: number): Op<number> {
    const bytes = encodeUtf8(`${text}\0`);
    if (bytes.length > size) throw bufferTooSmall();
    yield* this.memory.write(buffer, bytes);
    return bytes.length - 1;
  }
}

export function pathFrom(bytes: Uint8Array): string {
  if (!isUtf8(bytes)) throw new FsError("EINVAL", "the path is not UTF-8");
  return decodeUtf8(bytes);
}

export function bufferTooSmall(): FsError {
  return new FsError("EINVAL", "the buffer is too small");
}
