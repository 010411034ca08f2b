// A process: an address space, open files and children, which its threads share.
//
// Nothing stops a thread from outside. Ending a process only records the ending and wakes its sleepers; each thread
// finishes the kernel call it is in and then leaves, and the last one out frees everything.

import type { FileSystem } from "../fs/file-system.ts";
import type { OpenFile } from "../fs/open-file.ts";
import { FsError } from "../storage/errors.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import type { Op } from "../threads/thread.ts";
import { AddressSpace, type SpaceOwner } from "./address-space.ts";
import type { Executable } from "./executable.ts";
import type { Pager } from "./pager.ts";
import { SwapFile } from "./swap-file.ts";
import { UserMemory } from "./user-memory.ts";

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

/** What outlasts a thread, for another to join. */
export interface ThreadRecord {
  /** From 1, within its process. */
  readonly id: number;
  status?: number;
  /** The thread that it is waiting for. */
  joining?: ThreadRecord | undefined;
}

/** What a process needs of the table that it is in. */
export interface Surroundings {
  readonly host: { readonly fileSystem: FileSystem; readonly scheduler: Scheduler };
  readonly pager: Pager;
  report(message: string): void;
  wakeSleepers(): void;
}

export class Process implements SpaceOwner {
  readonly name: string;
  readonly space: AddressSpace;
  readonly memory: UserMemory;
  /** By the ids that Open returns. */
  readonly files = new Map<number, OpenFile>();
  /** The children and the threads that can still be joined, by id. */
  readonly children = new Map<number, ProcessRecord>();
  readonly threads = new Map<number, ThreadRecord>();
  threadsRunning = 0;
  threadsStarted = 0;
  /** What the first thread gave to Exit. */
  status = 0;
  private earlyEnding: Ending | undefined;

  constructor(
    private readonly surroundings: Surroundings,
    readonly record: ProcessRecord,
    readonly path: string,
    readonly executable: Executable,
    words: readonly Uint8Array[],
  ) {
    const { host, pager } = surroundings;
    this.name = `${path} (process ${record.id})`;
    this.space = new AddressSpace(this, executable, words, new SwapFile(host.fileSystem, host.scheduler));
    this.memory = new UserMemory(this.space, pager);
    pager.add(this.space);
  }

  get id(): number {
    return this.record.id;
  }

  get hasEnded(): boolean {
    return this.earlyEnding !== undefined;
  }

  /** Ends every thread. Only the first ending counts. */
  end(ending: Ending): void {
    this.earlyEnding ??= ending;
    this.surroundings.wakeSleepers();
  }

  kill(reason: string): void {
    if (this.hasEnded) return;
    this.report(reason);
    this.end({ kind: "killed", message: `${this.name}: ${reason}` });
  }

  report(message: string): void {
    this.surroundings.report(`${this.name}: ${message}`);
  }

  /** For the last thread to call. Frees all that the process holds, and returns how it ended. */
  *finish(): Op<Ending> {
    const ending = this.earlyEnding ?? { kind: "exited", status: this.status };
    this.end(ending);
    yield* this.reportingDamage(this.surroundings.pager.remove(this.space));
    for (const file of [...this.files.values(), this.executable]) yield* this.reportingDamage(file.close());
    return ending;
  }

  /** Damage on the disk that one release meets does not keep the others from being made. */
  private *reportingDamage(release: Op): Op {
    try {
      yield* release;
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      this.report(error.message);
    }
  }
}
