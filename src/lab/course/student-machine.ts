// The Machine that a submission is given. Every argument is checked, so a slip is reported at the student's own line.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { BlockingCall } from "../../kernel/checked/blocking-call.ts";
import { COUNT, checkArguments, isCount, type Parameters, rule } from "../../kernel/checked/rules.ts";
import { CheckedThreads } from "../../kernel/checked/threads.ts";
import { ThreadCalls } from "../../kernel/thread-calls.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import type { Op, Thread } from "../../threads/thread.ts";
import { WaitQueue } from "../../threads/wait-queue.ts";
import type { DiskQueue, Request } from "./disk-queue.ts";
import type { DiskTransfer, Machine, MachineDisk } from "./interface.ts";

const SECTOR_OF_BYTES = rule(
  `a Uint8Array of exactly ${SECTOR_SIZE} bytes`,
  (value) => value instanceof Uint8Array && value.length === SECTOR_SIZE,
);

/** Unlike those of CourseKernel's own `fork`, these threads are waited for by nobody. */
class BackgroundThreads extends ThreadCalls {
  constructor(readonly scheduler: Scheduler) {
    super();
  }
}

export function sleep(scheduler: Scheduler, ticks: number): Op {
  if (ticks === 0) return scheduler.yield();
  const alarm = new WaitQueue(scheduler, `the end of a sleep of ${ticks} ticks`);
  scheduler.interrupts.schedule({ device: "alarm", handler: () => alarm.wakeAll() }, ticks);
  return alarm.wait();
}

export function studentMachine(scheduler: Scheduler, queue: DiskQueue, sectors: number, call: BlockingCall): Machine {
  return {
    ...new CheckedThreads(new BackgroundThreads(scheduler), call).members(),
    disk: studentDisk(queue, sectors, call),
    get now(): number {
      return scheduler.interrupts.now;
    },
    get currentThread(): Thread {
      return scheduler.current;
    },
    sleep: checking(call, "sleep", { ticks: COUNT }, (ticks: number) => sleep(scheduler, ticks)),
    debug(message): void {
      scheduler.debug.files?.(`tick ${scheduler.interrupts.now}: ${message}`);
    },
  };
}

function studentDisk(queue: DiskQueue, sectors: number, call: BlockingCall): MachineDisk {
  const sector = rule(`a whole number from 0 to ${sectors - 1}`, (value) => isCount(value) && Number(value) < sectors);

  const reading = { sector };
  const writing = { sector, bytes: SECTOR_OF_BYTES };
  const submitRead = (at: number): Request => queue.submit("read", at, new Uint8Array(SECTOR_SIZE));
  const submitWrite = (at: number, bytes: Uint8Array): Request => queue.submit("write", at, new Uint8Array(bytes));

  function* bytesOf(request: Request): Op<Uint8Array> {
    yield* queue.waitFor(request);
    return request.buffer;
  }

  return {
    sectors,
    read: checking(call, "disk.read", reading, (at: number) => bytesOf(submitRead(at))),
    write: checking(call, "disk.write", writing, (at: number, bytes: Uint8Array) =>
      queue.waitFor(submitWrite(at, bytes)),
    ),
    startRead(...given): DiskTransfer<Uint8Array> {
      checkArguments("disk.startRead", reading, given);
      const request = submitRead(...given);
      return new Transfer(
        request,
        checking(call, "wait", {}, () => bytesOf(request)),
      );
    },
    startWrite(...given): DiskTransfer {
      checkArguments("disk.startWrite", writing, given);
      const request = submitWrite(...given);
      return new Transfer(
        request,
        checking(call, "wait", {}, () => queue.waitFor(request)),
      );
    },
  };
}

class Transfer<T> implements DiskTransfer<T> {
  readonly #request: Request;

  constructor(
    request: Request,
    readonly wait: () => Op<T>,
  ) {
    this.#request = request;
  }

  get isDone(): boolean {
    return this.#request.isDone;
  }

  [Symbol.iterator](): never {
    throw new TypeError("startRead and startWrite do not block: leave out the yield*, or write yield* transfer.wait()");
  }
}

function checking<Given extends unknown[], T>(
  call: BlockingCall,
  name: string,
  parameters: Parameters,
  run: (...given: Given) => Op<T>,
): (...given: Given) => Op<T> {
  return (...given) =>
    call(name, () => {
      checkArguments(name, parameters, given);
      return run(...given);
    });
}
