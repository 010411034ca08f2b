import type { FileSystem } from "../fs/file-system.ts";
import type { OpenFile } from "../fs/open-file.ts";
import { assert } from "../hal/assert.ts";
import { PAGE_SIZE } from "../hal/mips/memory.ts";
import { FsError } from "../storage/errors.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import { Lock } from "../threads/synch.ts";
import type { Op } from "../threads/thread.ts";

/**
 * Where one address space's changed pages go. The file has no name, so neither an exit nor a crash leaves it behind,
 * and it is made at the first write, so a program that fits in memory never has one.
 *
 * A page lies at its own address, with holes for the rest, so neighbours in memory tend to share a track.
 *
 * A page is wanted in its frame or in the cache, and not in both. So a read takes it from the cache, and it is given
 * back when it leaves the frame.
 */
export class SwapFile {
  private file: OpenFile | undefined;
  private isClosed = false;
  private readonly pagesHeld = new Set<number>();
  /** Held to open and to close the file. */
  private readonly lock: Lock;

  constructor(
    private readonly fileSystem: FileSystem,
    scheduler: Scheduler,
  ) {
    this.lock = new Lock(scheduler, "swap file");
  }

  holds(page: number): boolean {
    return this.pagesHeld.has(page);
  }

  *read(page: number, target: Uint8Array): Op {
    assert(this.file && this.holds(page), "a page is read from swap only after it was written there");
    target.set(yield* this.file.takeAt(PAGE_SIZE, page * PAGE_SIZE));
  }

  /** For a page that leaves memory as it was read. It costs no I/O, and may spare the next read any. */
  *giveBack(page: number, contents: Uint8Array): Op {
    assert(this.file && this.holds(page), "a page is given back to swap only after it was written there");
    yield* this.file.giveBackAt(contents, page * PAGE_SIZE);
  }

  *write(page: number, contents: Uint8Array): Op {
    const file = this.file ?? (yield* this.lock.hold(this.openLocked()));
    yield* file.writeAt(contents, page * PAGE_SIZE);
    this.pagesHeld.add(page);
  }

  /** Returns once the file's sectors are free. Reads and writes fail from then on. */
  close(): Op {
    return this.lock.hold(this.closeLocked());
  }

  private *openLocked(): Op<OpenFile> {
    if (this.isClosed) throw new FsError("EBADF");
    this.file ??= yield* this.fileSystem.openTemporary();
    return this.file;
  }

  private *closeLocked(): Op {
    if (this.isClosed) return;
    this.isClosed = true;
    if (this.file) yield* this.file.close();
  }
}
