// The running processes and their threads, and what they share: the frames and the console.

import type { FileSystem } from "../fs/file-system.ts";
import { Console, type Terminal } from "../hal/console.ts";
import type { Machine } from "../hal/machine.ts";
import { FsError } from "../storage/errors.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import type { Op } from "../threads/thread.ts";
import { WaitQueue } from "../threads/wait-queue.ts";
import { checkArguments } from "./arguments.ts";
import { Executable } from "./executable.ts";
import { MAX_PROCESSES, MAX_THREADS } from "./limits.ts";
import { Pager, type PagingOptions, ProcessFailure } from "./pager.ts";
import { type Ending, Process, type ProcessRecord, type Surroundings, type ThreadRecord } from "./process.ts";
import { SynchConsole } from "./synch-console.ts";
import { type SystemCallHandler, type ThreadStart, UserThread } from "./user-thread.ts";

/** What programs run on. A Kernel is one. */
export interface ProgramHost {
  readonly machine: Machine;
  readonly scheduler: Scheduler;
  readonly fileSystem: FileSystem;
  readonly paging?: PagingOptions;
}

export class ProcessTable implements Surroundings {
  readonly pager: Pager;
  readonly console: SynchConsole;
  private readonly running = new Set<Process>();
  private readonly somethingEnded: WaitQueue;
  private lastId = 0;
  /** Once set, it also ends a process that was still being loaded. */
  private endingOfAll: Ending | undefined;

  constructor(
    readonly host: ProgramHost,
    private readonly terminal: Terminal,
    private readonly onSystemCall: SystemCallHandler,
    /** Where each program's first instruction is. */
    private readonly startAddress: number,
  ) {
    this.pager = new Pager(host.machine, host.scheduler, host.paging);
    this.console = new SynchConsole(new Console(host.machine, terminal), host.scheduler);
    this.somethingEnded = new WaitQueue(host.scheduler, "the end of a process");
  }

  /**
   * Starts a process in the caller's working directory, with `words` as its `argv`. Throws an FsError if the program
   * cannot be loaded.
   */
  *start(path: string, words: readonly Uint8Array[]): Op<ProcessRecord> {
    checkArguments(words);
    const executable = yield* Executable.open(this.host.fileSystem, path, this.startAddress);
    if (this.running.size === MAX_PROCESSES) {
      yield* executable.close();
      throw new FsError("EBUSY", `${MAX_PROCESSES} processes are running already`).about(path);
    }
    const process = new Process(this, { id: ++this.lastId, ending: undefined }, path, executable, words);
    this.running.add(process);
    if (this.endingOfAll) process.end(this.endingOfAll);
    const start = { address: this.startAddress, globalPointer: 0, arguments: [words.length, process.space.argv] };
    yield* this.startThread(process, start);
    return process.record;
  }

  *startThread(process: Process, start: ThreadStart): Op<ThreadRecord> {
    if (process.threadsRunning === MAX_THREADS)
      throw new FsError("EBUSY", `${MAX_THREADS} threads are running already`);
    process.threadsRunning++;
    const record = { id: ++process.threadsStarted };
    yield* this.host.scheduler.fork(`${process.name} thread ${record.id}`, this.runThread(process, record, start));
    return record;
  }

  /** Waits for a process or a thread to end, unless the one that waits is ended first. */
  *waitUntil(hasEnded: () => boolean, waiter?: Process): Op {
    while (!hasEnded() && !waiter?.hasEnded) yield* this.somethingEnded.wait();
  }

  waitForAll(): Op {
    return this.waitUntil(() => this.running.size === 0);
  }

  /** Never blocks, so the host may call it between two runs of the scheduler. */
  endAll(ending: Ending): void {
    this.endingOfAll ??= ending;
    for (const process of this.running) process.end(ending);
  }

  report(message: string): void {
    this.terminal.report(message);
  }

  /** Wakes the threads in the two waits that can last for ever, so that those of an ended process can leave. */
  wakeSleepers(): void {
    this.somethingEnded.wakeAll();
    this.console.wakeReaders();
  }

  private *runThread(process: Process, record: ThreadRecord, start: ThreadStart): Op {
    const stackTop = process.space.takeStack();
    try {
      const thread = new UserThread(this.host.scheduler, process, record, start, stackTop);
      yield* thread.run(this.onSystemCall);
      if (record.id === 1) process.status = record.status ?? 0;
    } catch (error) {
      if (!(error instanceof ProcessFailure || error instanceof FsError)) throw error;
      process.kill(error.message);
    } finally {
      process.space.returnStack(stackTop);
      if (--process.threadsRunning === 0) yield* this.retire(process);
      else if (process.threads.has(record.id)) this.somethingEnded.wakeAll();
    }
  }

  private *retire(process: Process): Op {
    process.record.ending = yield* process.finish();
    this.running.delete(process);
    this.somethingEnded.wakeAll();
  }
}
