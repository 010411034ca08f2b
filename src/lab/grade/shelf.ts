// Files of random bytes, and a copy of what each should hold. Every read is checked, so wrong bytes are never fast.

import type { DiskImage } from "../../hal/image.ts";
import type { Op } from "../../threads/thread.ts";
import { describeDifference } from "./diagnosis.ts";
import { readWhole } from "./known-paths.ts";
import { Wrong } from "./outcome.ts";
import { SMALL_FILE } from "./steps.ts";
import type { GradedSystem, Trial } from "./trial.ts";

/** Its writes draw their own bytes. */
export interface ShelvedFile {
  read(count: number): Op;
  readAt(count: number, at: number): Op;
  write(count: number): Op;
  writeAt(count: number, at: number): Op;
  close(): Op;
}

export class Shelf {
  readonly image: DiskImage;
  private readonly files = new Map<string, number[]>();

  constructor(private readonly trial: Trial) {
    this.image = trial.newDisk();
  }

  /** Makes f0, f1 and so on, of the starter's largest size, in a boot of their own. */
  stock(count: number): void {
    if (count === 0) return;
    const system = this.trial.boot(this.image, { realism: true });
    for (let index = 0; index < count; index++) system.run(system.run(this.filled(system, `f${index}`)).close());
    system.halt();
  }

  /** Leaves the file open. */
  *filled(system: GradedSystem, path: string): Op<ShelvedFile> {
    yield* this.create(system, path, SMALL_FILE);
    const file = yield* this.open(system, path);
    for (let at = 0; at < SMALL_FILE; at += SMALL_FILE / 6) yield* file.write(SMALL_FILE / 6);
    return file;
  }

  *create({ fileSystem }: GradedSystem, path: string, size: number): Op {
    yield* fileSystem.create(path, size);
    this.files.set(path, new Array<number>(size).fill(0));
  }

  *remove({ fileSystem }: GradedSystem, path: string): Op {
    yield* fileSystem.remove(path);
    this.files.delete(path);
  }

  *open({ fileSystem }: GradedSystem, path: string): Op<ShelvedFile> {
    const file = yield* fileSystem.open(path);
    const contents = this.files.get(path) ?? [];
    let position = 0;
    const advance = (count: number): number => {
      position += count;
      return position - count;
    };
    const drawn = (count: number, at: number): Uint8Array => {
      const data = this.trial.bytes(count);
      for (let index = 0; index < count; index++) contents[at + index] = data[index] ?? 0;
      return data;
    };
    function* checked(reading: Op<Uint8Array>, count: number, at: number): Op {
      verify(`Reading ${count} bytes of "${path}" at ${at}`, contents.slice(at, at + count), yield* reading);
    }
    function* made(writing: Op<number>): Op {
      yield* writing;
    }
    return {
      read: (count) => checked(file.read(count), count, advance(count)),
      readAt: (count, at) => checked(file.readAt(count, at), count, at),
      write: (count) => made(file.write(drawn(count, advance(count)))),
      writeAt: (count, at) => made(file.writeAt(drawn(count, at), at)),
      close: () => file.close(),
    };
  }

  verifyAfterBoot(): void {
    const { fileSystem, run } = this.trial.boot(this.image);
    for (const [path, contents] of this.files) {
      verify(`After unmount and a new boot, reading "${path}"`, contents, run(readWhole(fileSystem, path)));
    }
  }
}

function verify(what: string, expected: readonly number[], found: Uint8Array): void {
  if (found.length !== expected.length) throw new Wrong(`${what} gave ${found.length} bytes, not ${expected.length}.`);
  if (expected.every((byte, at) => byte === found[at])) return;
  throw new Wrong(`${what} gave wrong bytes: ${describeDifference(Uint8Array.from(expected), found)}.`);
}
