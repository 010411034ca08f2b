import type { FileSystem } from "../fs/file-system.ts";
import type { OpenFile } from "../fs/open-file.ts";
import { concatBytes } from "../hal/bytes.ts";
import { hex } from "../hal/mips/cpu.ts";
import { FsError } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import { firstMisreadCall, isWorthReading, STUB_TABLE_BYTES, stubsIn } from "./call-stubs.ts";
import { decodeHeader, NOFF_HEADER_SIZE, type NoffHeader, versionOf } from "./noff.ts";

/** A program's file, which stays open while it runs: pages are read from it when they are first used. */
export class Executable {
  private stubsInFirstPage: number[] | undefined;

  private constructor(
    private readonly file: OpenFile,
    readonly header: NoffHeader,
  ) {}

  static *open(fileSystem: FileSystem, path: string, startAddress: number): Op<Executable> {
    const file = yield* fileSystem.open(path);
    try {
      // Not a byte more than the header is read, so that the code follows it in order and is read ahead.
      const start = yield* file.read(NOFF_HEADER_SIZE["3.4"]);
      const rest = versionOf(start) === "4.1" ? [yield* file.read(NOFF_HEADER_SIZE["4.1"] - start.length)] : [];
      const header = decodeHeader(concatBytes([start, ...rest]), yield* file.length());
      checkStart(header, startAddress);
      return new Executable(file, header);
    } catch (error) {
      yield* file.close();
      throw error instanceof FsError ? error.about(path) : error;
    }
  }

  /** Fills `target` with what the program starts with at `start`. What no stored segment covers costs no I/O. */
  *read(start: number, target: Uint8Array): Op {
    target.fill(0);
    for (const { address, offset, size } of this.header.stored) {
      const from = Math.max(start, address);
      const count = Math.min(start + target.length, address + size) - from;
      if (count <= 0) continue;
      const bytes = yield* this.file.readAt(count, offset + from - address);
      if (bytes.length < count) throw new FsError("EINVAL", "the executable was cut short while it ran");
      target.set(bytes, from - start);
    }
    if (start === 0) this.stubsInFirstPage ??= stubsIn(target);
  }

  /** The lowest call number that its stubs show to differ from the standard's. For a program that has started. */
  *firstMisreadCall(): Op<number | undefined> {
    const { version } = this.header;
    if (!isWorthReading(this.stubsInFirstPage ?? [], version)) return undefined;
    const code = new Uint8Array(STUB_TABLE_BYTES);
    yield* this.read(0, code);
    return firstMisreadCall(stubsIn(code), version);
  }

  close(): Op {
    return this.file.close();
  }
}

function checkStart({ stored: [code] }: NoffHeader, start: number): void {
  if (start === 0 || (code && start >= code.address && start < code.address + code.size)) return;
  throw new FsError("EINVAL", `it has no code at ${hex(start)}, the USER_START_ADDRESS of the --syscalls file`);
}
