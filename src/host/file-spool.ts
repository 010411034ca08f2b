// Bytes on their way to the disk, kept in host files so that a large copy needs little memory.

import * as fs from "node:fs";
import { tmpdir } from "node:os";
import type { ByteSource } from "../fs/files/filling.ts";
import { MemorySpool, type Spool } from "../shell/copying/spool.ts";
import { Failure } from "../shell/errors.ts";
import { isHostError, onHostFile } from "./host-error.ts";
import { readFully, withDescriptor, writeFully } from "./host-writes.ts";
import { draftPathIn } from "./output-file.ts";

const BYTES_IN_MEMORY = 2 ** 23;
const WINDOW_BYTES = 2 ** 18;

/** Its start is in memory, and the rest in a temporary file that has no name. */
export class FileSpool implements Spool {
  length = 0;
  private readonly start = new MemorySpool();
  /** "none" if the host has nowhere for a temporary file. Everything then stays in memory. */
  private descriptor: number | "none" | undefined;
  private readonly rest = new Window((bytes, position) =>
    this.onFile((descriptor) => readFully(descriptor, bytes, position)),
  );

  append(bytes: Uint8Array): void {
    if (this.length + bytes.length > BYTES_IN_MEMORY) this.descriptor ??= openNameless();
    if (typeof this.descriptor !== "number") this.start.append(bytes);
    else this.onFile((descriptor) => writeFully(descriptor, bytes, this.length - this.start.length));
    this.length += bytes.length;
  }

  read(position: number, count: number): Uint8Array {
    const inMemory = this.start.length - position;
    if (count <= inMemory) return this.start.read(position, count);
    if (inMemory <= 0) return this.rest.read(-inMemory, count);
    return Buffer.concat([this.start.read(position, inMemory), this.rest.read(0, count - inMemory)]);
  }

  close(): void {
    if (typeof this.descriptor === "number") fs.closeSync(this.descriptor);
    this.descriptor = undefined;
    this.start.close();
  }

  private onFile<T>(step: (descriptor: number) => T): T {
    return onHostFile(`a temporary file in ${tmpdir()}`, () => step(Number(this.descriptor)));
  }
}

function openNameless(): number | "none" {
  try {
    const path = draftPathIn(tmpdir());
    const descriptor = fs.openSync(path, "wx+", 0o600);
    fs.unlinkSync(path);
    return descriptor;
  } catch (error) {
    if (isHostError(error)) return "none";
    throw error;
  }
}

/** A regular file, read only when its bytes are wanted. It fails if the file is no longer as `status` says. */
export function bytesOfHostFile(path: string, status: fs.Stats): ByteSource {
  function fill(descriptor: number, bytes: Uint8Array, position: number): Uint8Array {
    const found = readFully(descriptor, bytes, position);
    const { ino, size, mtimeMs } = fs.fstatSync(descriptor);
    if (ino === status.ino && size === status.size && mtimeMs === status.mtimeMs) return found;
    throw new Failure(`${path}: changed while it was being copied; try again`);
  }
  const window = new Window((bytes, position) =>
    onHostFile(path, () => withDescriptor(path, "r", (descriptor) => fill(descriptor, bytes, position))),
  );
  function read(position: number, count: number): Uint8Array {
    const bytes = window.read(position, count);
    if (position + count === status.size) window.forget();
    return bytes;
  }
  return { length: status.size, read };
}

/** Serves many small reads from one large one. */
class Window {
  private bytes: Uint8Array = new Uint8Array();
  private position = 0;

  constructor(private readonly fill: (bytes: Uint8Array, position: number) => Uint8Array) {}

  read(position: number, count: number): Uint8Array {
    if (position < this.position || position + count > this.position + this.bytes.length) {
      this.bytes = this.fill(new Uint8Array(Math.max(count, WINDOW_BYTES)), position);
      this.position = position;
    }
    return this.bytes.subarray(position - this.position, position - this.position + count);
  }

  forget(): void {
    this.bytes = new Uint8Array();
  }
}
