// A process: an address space, open files, and the threads that share them.
//
// Nothing stops a thread from outside. Ending a process only records the ending and wakes its sleepers; each thread
// finishes the kernel call it is in and then leaves, and the last one out frees everything.

import type { OpenFile } from "../fs/open-file.ts";
import { FsError } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import { AddressSpace, type SpaceOwner } from "./address-space.ts";
import { MAX_THREADS } from "./limits.ts";
import type { Executable } from "./noff.ts";
import { ProcessFailure } from "./pager.ts";
import type { ProcessTable } from "./process-table.ts";
import { SwapFile } from "./swap-file.ts";
import { UserMemory } from "./user-memory.ts";
import { type ThreadStart, UserThread } from "./user-thread.ts";

/** How a process ended. */
export type Ending =
  | { readonly kind: "exited"; readonly status: number }
  | { readonly kind: "killed"; readonly message: string }
  | { readonly kind: "halted" }
  | { readonly kind: "interrupted" };

/** What outlasts a process, for its parent to join. */
export interface ProcessRecord {
  readonly id: number;
  /** Set once everything that the process held is free. */
  ending: Ending | undefined;
}

export class Process implements SpaceOwner {
  readonly name: string;
  readonly memory: UserMemory;
  /** By the ids that Open returns. */
  readonly files = new Map<number, OpenFile>();
  /** Those that have not been joined yet, by id. */
  readonly children = new Map<number, ProcessRecord>();
  private readonly space: AddressSpace;
  private threadsRunning = 0;
  private threadsStarted = 0;
  /** What the first thread gave to Exit. */
  private status = 0;
  private earlyEnding: Ending | undefined;

  constructor(
    readonly table: ProcessTable,
    readonly record: ProcessRecord,
    path: string,
    private readonly executable: Executable,
  ) {
    const { fileSystem, scheduler } = table.host;
    this.name = `${path} (process ${record.id})`;
    this.space = new AddressSpace(this, executable, new SwapFile(fileSystem, scheduler));
    this.memory = new UserMemory(this.space, table.pager);
    table.pager.add(this.space);
  }

  get id(): number {
    return this.record.id;
  }

  get hasEnded(): boolean {
    return this.earlyEnding !== undefined;
  }

  /** Returns false if the process has all the threads it may have. */
  *startThread(start: ThreadStart): Op<boolean> {
    if (this.threadsRunning === MAX_THREADS) return false;
    this.threadsRunning++;
    const number = ++this.threadsStarted;
    yield* this.table.host.scheduler.fork(`${this.name} thread ${number}`, this.runThread(start, number === 1));
    return true;
  }

  /** Ends every thread. Only the first ending counts. */
  end(ending: Ending): void {
    this.earlyEnding ??= ending;
    this.table.wakeSleepers();
  }

  kill(reason: string): void {
    if (this.hasEnded) return;
    const message = `${this.name}: ${reason}`;
    this.table.terminal.report(message);
    this.end({ kind: "killed", message });
  }

  private *runThread(start: ThreadStart, isFirst: boolean): Op {
    const stackTop = this.space.takeStack();
    try {
      const status = yield* new UserThread(this, start, stackTop).run();
      if (isFirst) this.status = status;
    } catch (error) {
      if (!(error instanceof ProcessFailure || error instanceof FsError)) throw error;
      this.kill(error.message);
    } finally {
      this.space.returnStack(stackTop);
      if (--this.threadsRunning === 0) yield* this.finish();
    }
  }

  private *finish(): Op {
    const ending = this.earlyEnding ?? { kind: "exited", status: this.status };
    this.end(ending);
    yield* this.reportingDamage(this.table.pager.remove(this.space));
    for (const file of [...this.files.values(), this.executable]) yield* this.reportingDamage(file.close());
    this.table.retire(this, ending);
  }

  /** Damage on the disk that one release meets does not keep the others from being made. */
  private *reportingDamage(release: Op): Op {
    try {
      yield* release;
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      this.table.terminal.report(`${this.name}: ${error.message}`);
    }
  }
}
