// Runs each call on a walk of its own, and again if something moves under the walk. The second time it locks the tree's
// shape. Every call that moves or removes a directory or a symbolic link needs that lock, so the second walk is left
// alone.

import { FsError } from "../../storage/errors.ts";
import { type LockMode, ReadWriteLock } from "../../threads/read-write-lock.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op } from "../../threads/thread.ts";
import type { FileTable } from "../file-table.ts";
import { PathWalk, StartAgain } from "./path-walk.ts";
import type { WorkingDirectories } from "./working-directories.ts";

export class Walker {
  private readonly shapeLock: ReadWriteLock;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly table: FileTable,
    private readonly workingDirectories: WorkingDirectories,
  ) {
    this.shapeLock = new ReadWriteLock(scheduler, "the shape of the tree");
  }

  /** `call` and `path` are for messages. With `shape`, even the first walk holds the shape's lock. */
  *run<T>(call: string, path: string, body: (walk: PathWalk) => Op<T>, shape?: LockMode): Op<T> {
    const { scheduler } = this;
    scheduler.debug.files?.(`tick ${scheduler.interrupts.now}: ${scheduler.current.name}: ${call} ${path}`);
    yield* scheduler.preemptionPoint();
    for (let mode = shape; ; mode = "exclusive") {
      const walk = new PathWalk(this.table, this.workingDirectories, mode === "exclusive");
      try {
        return yield* mode ? this.shapeLock.hold(mode, body(walk)) : body(walk);
      } catch (error) {
        if (error instanceof StartAgain) continue;
        if (!(error instanceof FsError)) throw error;
        // An error counts only if the walk that met it still stands.
        if (!walk.isSpoiled || error.code === "EIO") throw error.about(path);
      } finally {
        walk.end();
      }
    }
  }
}
