import { assert } from "../../hal/assert.ts";
import type { Scheduler, ThreadObserver } from "../../threads/scheduler.ts";
import type { Op, Thread } from "../../threads/thread.ts";
import type { ActiveFile, FileTable } from "../file-table.ts";
import { ROOT } from "../layout.ts";

/**
 * A working directory for each thread, inherited at fork. The threads that the host starts share one, so that it
 * lasts from one command of a shell to the next. A working directory counts as a user of its directory, which
 * is therefore not freed if it is removed.
 */
export class WorkingDirectories implements ThreadObserver {
  ofHostThreads: ActiveFile;
  private readonly ofForkedThreads = new Map<Thread, ActiveFile>();

  constructor(
    private readonly scheduler: Scheduler,
    private readonly table: FileTable,
  ) {
    this.ofHostThreads = table.use(ROOT);
    scheduler.observers.push(this);
  }

  get current(): ActiveFile {
    return this.of(this.scheduler.current);
  }

  /** Takes over a use of `directory`. */
  *change(directory: ActiveFile): Op {
    const thread = this.scheduler.current;
    const previous = this.of(thread);
    if (this.ofForkedThreads.has(thread)) this.ofForkedThreads.set(thread, directory);
    else this.ofHostThreads = directory;
    yield* this.table.stopUsing(previous);
  }

  forked(child: Thread, parent: Thread): void {
    this.ofForkedThreads.set(child, this.table.use(this.of(parent)));
  }

  *exiting(thread: Thread): Op {
    const directory = this.ofForkedThreads.get(thread);
    assert(directory, "a forked thread has a working directory");
    this.ofForkedThreads.delete(thread);
    yield* this.table.stopUsing(directory);
  }

  private of(thread: Thread): ActiveFile {
    return this.ofForkedThreads.get(thread) ?? this.ofHostThreads;
  }
}
