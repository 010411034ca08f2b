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

  Exec: startChild,
  ExecV: startChild,

  *Join({ table, process }, id) {
    const child = process.children.get(id);
    if (!child) throw new FsError("EINVAL", "no such child");
    process.children.delete(id);
    yield* table.waitUntil(() => child.ending !== undefined, process);
    return child.ending?.kind === "exited" ? child.ending.status : FAILED;
  },

  *Fork(caller, address, argument = 0) {
    yield* startThread(caller, address, argument);
    return DONE;
  },

  *ThreadFork(caller, address, argument = 0) {
    const record = yield* startThread(caller, address, argument);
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

/** Without a path it runs `argv[0]`, and without `argc` the words end at a null pointer. */
function* startChild(caller: Caller, pathAddress: number, argv = 0, argc = 0): Op<number> {
  const [hasPath, hasCount] = [caller.passes(0), caller.passes(2)];
  const path = hasPath ? encodeUtf8(yield* caller.pathAt(pathAddress)) : undefined;
  const given = hasPath && argv === 0 ? [] : yield* wordsAt(caller, argv, hasCount ? argc : undefined);
  const program = path ?? given[0];
  if (!program) throw new FsError("EINVAL", "argv[0] must name the program");
  const child = yield* caller.table.start(pathFrom(program), given.length > 0 ? given : [program]);
  caller.process.children.set(child.id, child);
  return child.id;
}

function* wordsAt({ memory }: Caller, argv: number, count: number | undefined): Op<Uint8Array[]> {
  const words: Uint8Array[] = [];
  while (count === undefined || words.length < count) {
    const address = viewOf(yield* memory.read(argv + POINTER_SIZE * words.length, POINTER_SIZE)).getInt32(0, true);
    if (count === undefined && address === 0) break;
    const word = yield* memory.readString(address, MAX_ARGUMENT_BYTES);
    if (!word) throw tooLong();
    words.push(word);
    checkArguments(words);
  }
  return words;
}

function startThread({ table, process, thread }: Caller, address: number, argument: number): Op<ThreadRecord> {
  process.memory.checkPointer(address, 1);
  const globalPointer = thread.registers.get(REGISTER.globalPointer);
  return table.startThread(process, { address, globalPointer, arguments: [argument] });
}
