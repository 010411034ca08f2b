// The running processes, and what they share: the frames and the console.

import type { FileSystem } from "../fs/file-system.ts";
import { Console, type Terminal } from "../hal/console.ts";
import type { Machine } from "../hal/machine.ts";
import { FsError } from "../storage/errors.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import type { Op } from "../threads/thread.ts";
import { WaitQueue } from "../threads/wait-queue.ts";
import { MAX_PROCESSES } from "./limits.ts";
import { Executable } from "./noff.ts";
import { Pager, type PagingOptions } from "./pager.ts";
import { type Ending, Process, type ProcessRecord } from "./process.ts";
import { SynchConsole } from "./synch-console.ts";

/** What programs run on. A Kernel is one. */
export interface ProgramHost {
  readonly machine: Machine;
  readonly scheduler: Scheduler;
  readonly fileSystem: FileSystem;
  readonly paging?: PagingOptions;
}

export class ProcessTable {
  readonly pager: Pager;
  readonly console: SynchConsole;
  private readonly running = new Set<Process>();
  private readonly processEnded: WaitQueue;
  private lastId = 0;
  /** Once set, it also ends a process that was still being loaded. */
  private endingOfAll: Ending | undefined;

  constructor(
    readonly host: ProgramHost,
    readonly terminal: Terminal,
    /** Why processes may not change files, if they may not. */
    readonly refusal: string | undefined,
  ) {
    this.pager = new Pager(host.machine, host.scheduler, host.paging);
    this.console = new SynchConsole(new Console(host.machine, terminal), host.scheduler);
    this.processEnded = new WaitQueue(host.scheduler, "the end of a process");
  }

  /** Starts a process in the caller's working directory. Throws an FsError if the program cannot be loaded. */
  *start(path: string): Op<ProcessRecord> {
    const executable = yield* Executable.open(this.host.fileSystem, path);
    if (this.running.size === MAX_PROCESSES) {
      yield* executable.close();
      throw new FsError("EBUSY", `${MAX_PROCESSES} processes are running already`).about(path);
    }
    const process = new Process(this, { id: ++this.lastId, ending: undefined }, path, executable);
    this.running.add(process);
    if (this.endingOfAll) process.end(this.endingOfAll);
    yield* process.startThread({ address: 0, globalPointer: 0 });
    return process.record;
  }

  /** Returns undefined if the parent is ended first. */
  *join(child: ProcessRecord, parent: Process): Op<Ending | undefined> {
    while (!child.ending && !parent.hasEnded) yield* this.processEnded.wait();
    return child.ending;
  }

  *waitForAll(): Op {
    while (this.running.size > 0) yield* this.processEnded.wait();
  }

  /** Never blocks, so the host may call it between two runs of the scheduler. */
  endAll(ending: Ending): void {
    this.endingOfAll ??= ending;
    for (const process of this.running) process.end(ending);
  }

  retire(process: Process, ending: Ending): void {
    process.record.ending = ending;
    this.running.delete(process);
    this.processEnded.wakeAll();
  }

  /** Wakes the threads in the two waits that can last for ever, so that those of an ended process can leave. */
  wakeSleepers(): void {
    this.processEnded.wakeAll();
    this.console.wakeReaders();
  }
}
