// The Machine that a submission is given. Every argument is checked, so a slip is reported at the student's own line.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { BlockingCall } from "../../kernel/checked/blocking-call.ts";
import { COUNT, checkArguments, isCount, type Parameters, rule } from "../../kernel/checked/rules.ts";
import { CheckedThreads } from "../../kernel/checked/threads.ts";
import type { Scheduler } from "../../threads/scheduler.ts";
import { Condition, Lock, Semaphore } from "../../threads/synch.ts";
import type { Op, Thread } from "../../threads/thread.ts";
import { WaitQueue } from "../../threads/wait-queue.ts";
import type { DiskQueue, Request } from "./disk-queue.ts";
import type { DiskTransfer, Machine, MachineDisk, Threads } from "./interface.ts";

const SECTOR_OF_BYTES = rule(
  `a Uint8Array of exactly ${SECTOR_SIZE} bytes`,
  (value) => value instanceof Uint8Array && value.length === SECTOR_SIZE,
);

export function threadsOf(scheduler: Scheduler): Threads {
  return {
    fork: (name, body) => scheduler.fork(name, body),
    join: (thread) => scheduler.join(thread),
    yield: () => scheduler.yield(),
    semaphore: (name, value) => new Semaphore(scheduler, name, value),
    lock: (name) => new Lock(scheduler, name),
    condition: (name, lock) => new Condition(scheduler, name, lock),
  };
}

export function sleep(scheduler: Scheduler, ticks: number): Op {
  if (ticks === 0) return scheduler.yield();
  const alarm = new WaitQueue(scheduler, `the end of a sleep of ${ticks} ticks`);
  scheduler.interrupts.schedule({ device: "alarm", handler: () => alarm.wakeAll() }, ticks);
  return alarm.wait();
}

export function studentMachine(scheduler: Scheduler, queue: DiskQueue, sectors: number, call: BlockingCall): Machine {
  return {
    ...new CheckedThreads({ ...threadsOf(scheduler), scheduler }, call).members(),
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

  function transferOf<T>(request: Request, result: T): DiskTransfer<T> {
    function* wait(): Op<T> {
      yield* queue.waitFor(request);
      return result;
    }
    return {
      get isDone(): boolean {
        return request.isDone;
      },
      wait: checking(call, "wait", {}, wait),
    };
  }

  function* read(at: number): Op<Uint8Array> {
    return (yield* queue.submit("read", at, new Uint8Array(SECTOR_SIZE), true)).buffer;
  }
  function* write(at: number, bytes: Uint8Array): Op {
    yield* queue.submit("write", at, new Uint8Array(bytes), true);
  }
  function* startRead(at: number): Op<DiskTransfer<Uint8Array>> {
    const request = yield* queue.submit("read", at, new Uint8Array(SECTOR_SIZE), false);
    return transferOf(request, request.buffer);
  }
  function* startWrite(at: number, bytes: Uint8Array): Op<DiskTransfer> {
    return transferOf(yield* queue.submit("write", at, new Uint8Array(bytes), false), undefined);
  }

  return {
    sectors,
    read: checking(call, "disk.read", { sector }, read),
    write: checking(call, "disk.write", { sector, bytes: SECTOR_OF_BYTES }, write),
    startRead: checking(call, "disk.startRead", { sector }, startRead),
    startWrite: checking(call, "disk.startWrite", { sector, bytes: SECTOR_OF_BYTES }, startWrite),
  };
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
