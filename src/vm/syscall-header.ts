// Reads the numbers of the system calls from a course's syscall.h, which has lines like `#define SC_Open 6`.

import { FsError } from "../storage/errors.ts";
import type { SyscallNumbers } from "./numbering.ts";

const COMMENT = /\/\*[\s\S]*?(?:\*\/|$)|\/\/.*/g;
const DEFINITION = /^\s*#\s*define\s+SC_(\w+)(.*)$/i;
const INTEGER = /^[\s(]*(0x[\da-f]+|0[0-7]*|[1-9]\d*)[ul]*[\s)]*$/i;

/** Throws an FsError that names the line, unless each call has one plain number. */
export function parseSyscallHeader(text: string): SyscallNumbers {
  const code = text.replace(/\r\n?/g, "\n").replace(COMMENT, (comment) => comment.replace(/.+/g, " "));
  const numbers = new Map<string, number>();
  for (const [index, line] of code.split("\n").entries()) {
    const [, name, value = ""] = DEFINITION.exec(line) ?? [];
    if (name === undefined) continue;
    const refusal = (problem: string): FsError => new FsError("EINVAL", `line ${index + 1}: SC_${name} ${problem}`);
    const [, digits] = INTEGER.exec(value) ?? [];
    if (digits === undefined) throw refusal(`is defined as ${JSON.stringify(value.trim())}; write a plain number`);
    const number = /^0\d/.test(digits) ? Number.parseInt(digits, 8) : Number(digits);
    const earlier = numbers.get(name) ?? number;
    if (earlier !== number) throw refusal(`is both ${earlier} and ${number}; remove the one that does not apply`);
    numbers.set(name, number);
  }
  if (numbers.size === 0) throw new FsError("EINVAL", 'not a syscall.h: it has no line like "#define SC_Halt 0"');
  return Object.fromEntries(numbers);
}
