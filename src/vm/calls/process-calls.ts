// The system calls for processes and threads.

import { encodeUtf8, viewOf } from "../../hal/bytes.ts";
import { REGISTER } from "../../hal/mips/registers.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { checkArguments, POINTER_SIZE, tooLong } from "../arguments.ts";
import { MAX_ARGUMENT_BYTES } from "../limits.ts";
import type { ThreadRecord } from "../process.ts";
import { type Caller, DONE, FAILED, pathFrom, type SystemCalls } from "./caller.ts";

export const PROCESS_CALLS: SystemCalls = {
  Halt({ table }) {
    table.endAll({ kind: "halted" });
    return DONE;
  },

  Exit: exitThread,
  ThreadExit: exitThread,

  *Exec(caller, path) {
    return yield* startChild(caller, [encodeUtf8(yield* caller.pathAt(path))]);
  },

  *ExecV(caller, argc, argv) {
    const words: Uint8Array[] = [];
    while (words.length < argc) {
      const pointer = viewOf(yield* caller.memory.read(argv + POINTER_SIZE * words.length, POINTER_SIZE));
      const word = yield* caller.memory.readString(pointer.getInt32(0, true), MAX_ARGUMENT_BYTES);
      if (!word) throw tooLong();
      words.push(word);
      checkArguments(words);
    }
    return yield* startChild(caller, words);
  },

  *Join({ table, process }, id) {
    const child = process.children.get(id);
    if (!child) throw new FsError("EINVAL", "no such child");
    process.children.delete(id);
    yield* table.waitUntil(() => child.ending !== undefined, process);
    return child.ending?.kind === "exited" ? child.ending.status : FAILED;
  },

  *Fork(caller, address) {
    yield* startThread(caller, address);
    return DONE;
  },

  *ThreadFork(caller, address) {
    const record = yield* startThread(caller, address);
    caller.process.threads.set(record.id, record);
    return record.id;
  },

  *ThreadJoin({ table, process, thread: { record } }, id) {
    const awaited = process.threads.get(id);
    if (!awaited) throw new FsError("EINVAL", "no such thread");
    for (let link: ThreadRecord | undefined = awaited; link; link = link.joining) {
      if (link === record) throw new FsError("EINVAL", "the thread would wait for itself");
    }
    record.joining = awaited;
    yield* table.waitUntil(() => awaited.status !== undefined, process);
    record.joining = undefined;
    process.threads.delete(id);
    return awaited.status ?? FAILED;
  },

  Yield: yieldTurn,
  ThreadYield: yieldTurn,

  Add: (_, first, second) => (first + second) | 0,

  LastError: (caller, buffer, size) => caller.storeText(caller.thread.lastError, buffer, size),
};

function exitThread({ thread }: Caller, status: number): number {
  thread.record.status = status;
  return DONE;
}

function* yieldTurn({ table }: Caller): Op<number> {
  yield* table.host.scheduler.yield();
  return DONE;
}

function* startChild({ table, process }: Caller, words: readonly Uint8Array[]): Op<number> {
  const [path] = words;
  if (!path) throw new FsError("EINVAL", "argv[0] must name the program");
  const child = yield* table.start(pathFrom(path), words);
  process.children.set(child.id, child);
  return child.id;
}

function startThread({ table, process, thread }: Caller, address: number): Op<ThreadRecord> {
  process.memory.checkPointer(address, 1);
  const globalPointer = thread.registers.get(REGISTER.globalPointer);
  return table.startThread(process, { address, globalPointer, arguments: [] });
}
