// FileTable: the table of open files. It gives everybody who uses a file the same File, and counts them.
//
// Removing a file only takes its name away. Its sectors are freed when the count falls to zero, which is at the end of
// the call to `remove` if nobody has it open.

import type { Machine, Op } from "nachos";
import { File, type FileType } from "./file.ts";
import { FileHeader, type Volume } from "./filehdr.ts";
import { ReadWriteLock } from "./rwlock.ts";

export class FileTable {
  private readonly files = new Map<number, File>();

  constructor(
    private readonly machine: Machine,
    private readonly volume: Volume,
  ) {}

  /** Counts one more user of the file whose header is in `sector`. Each `use` needs one `release`. */
  use(sector: number, type: FileType): File {
    let file = this.files.get(sector);
    if (!file) {
      file = new File(this.volume, sector, type, new ReadWriteLock(this.machine, `${type} ${sector}`));
      this.files.set(sector, file);
    }
    file.users++;
    return file;
  }

  *release(file: File): Op {
    file.users--;
    if (file.users > 0) return;
    this.files.delete(file.sector);
    if (file.isRemoved) yield* this.free(file.sector);
  }

  /** Runs `body`, and then releases the file however `body` ends. */
  *releasing<T>(file: File, body: Op<T>): Op<T> {
    try {
      return yield* body;
    } finally {
      yield* this.release(file);
    }
  }

  /** Frees the files that had been removed, and were still open, when the machine last stopped. */
  *freeOrphans(): Op {
    for (const sector of this.volume.freeMap.orphans()) yield* this.free(sector);
  }

  private *free(sector: number): Op {
    yield* this.volume.log.operation(0, new FileHeader(this.volume, sector).deallocate());
  }
}
