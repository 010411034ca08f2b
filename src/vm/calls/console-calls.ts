// The console calls that courses add. All but MSG have a number only when a course's syscall.h gives them one.

import { concatBytes, decodeLatin1, encodeUtf8 } from "../../hal/bytes.ts";
import type { Op } from "../../threads/thread.ts";
import { bufferTooSmall, type Caller, DONE, FAILED, type SystemCalls } from "./caller.ts";

const NEWLINE = 0x0a;
const CARRIAGE_RETURN = 0x0d;

export const CONSOLE_CALLS: SystemCalls = {
  PrintInt: (caller, number) => print(caller, encodeUtf8(`${number}\n`)),
  PrintNum: (caller, number) => print(caller, encodeUtf8(`${number}`)),
  PrintChar: (caller, character) => print(caller, Uint8Array.of(character)),

  *PrintString(caller, text) {
    return yield* print(caller, yield* textAt(caller, text));
  },

  *MSG(caller, text) {
    yield* print(caller, concatBytes([yield* textAt(caller, text), Uint8Array.of(NEWLINE)]));
    caller.table.endAll({ kind: "halted" });
    return DONE;
  },

  /** Takes a whole line. The program cannot tell a 0 from a mistake, so the user is told. */
  *ReadNum(caller) {
    const line = decodeLatin1(yield* readLine(caller)).trim();
    const number = Number(line);
    if (/^[-+]?\d+$/.test(line) && (number | 0) === number) return number;
    if (!caller.process.hasEnded) caller.process.report("ReadNum: the line is not a 32-bit integer, so it counts as 0");
    return 0;
  },

  *ReadChar({ table, process }) {
    const [byte = FAILED] = yield* table.console.read(1, process);
    return byte;
  },

  /** Takes a whole line, stores what fits of it and a NUL, and returns the length of that. */
  *ReadString(caller, buffer, size) {
    if (size < 1) throw bufferTooSmall();
    const text = (yield* readLine(caller)).subarray(0, size - 1);
    yield* caller.memory.write(buffer, concatBytes([text, Uint8Array.of(0)]));
    return text.length;
  },
};

function* print({ table, process }: Caller, bytes: Uint8Array): Op<number> {
  yield* table.console.write(bytes, process);
  return DONE;
}

/** Of any length: the end of the address space stops one that has no NUL. */
function* textAt({ memory }: Caller, address: number): Op<Uint8Array> {
  return (yield* memory.readString(address, Number.POSITIVE_INFINITY)) ?? new Uint8Array();
}

/** Without its LF or CRLF. */
function* readLine({ table, process }: Caller): Op<Uint8Array> {
  const line = yield* table.console.read(Number.POSITIVE_INFINITY, process);
  if (line.at(-1) !== NEWLINE) return line;
  return line.subarray(0, line.at(-2) === CARRIAGE_RETURN ? -2 : -1);
}
