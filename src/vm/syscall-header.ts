// Reads what a course's syscall.h says about its programs: the numbers of the calls (`#define SC_Open 6`), their
// prototypes (`SpaceId Exec(char *name, char **args);`), and where execution starts.

import { INSTRUCTION_SIZE } from "../hal/mips/registers.ts";
import { FsError } from "../storage/errors.ts";
import { plainName, type SyscallNumbers } from "./numbering.ts";
import { type Prototype, parseParameters } from "./prototypes.ts";

const START_ADDRESS = "USER_START_ADDRESS";
const COMMENT = /\/\*[\s\S]*?(?:\*\/|$)|\/\/.*/g;
const DEFINITION = new RegExp(`^\\s*#\\s*define\\s+(SC_\\w+|${START_ADDRESS}\\b)(.*)$`, "i");
const INTEGER = /^[\s(]*(0x[\da-f]+|0[0-7]*|[1-9]\d*)[ul]*[\s)]*$/i;
/** With the lines that a backslash joins to it. */
const DIRECTIVE = /^[ \t]*#(?:.*\\\n)*.*/gm;
/** A name, and a list of parameters that may hold parentheses of its own, as `void (*f)(int)` does. */
const PROTOTYPE = /\b(\w+)\s*\(((?:[^();]|\([^();]*\))*)\)\s*(?=;|__attribute__)/g;

export class SyscallHeader {
  constructor(
    readonly numbers: SyscallNumbers,
    readonly startAddress: number = 0,
    /** By plain name. A call has several if the branches of an `#if` declare it. */
    readonly prototypes: ReadonlyMap<string, readonly Prototype[]> = new Map(),
  ) {}
}

/** Throws an FsError that names the line, unless each definition is one plain number. */
export function parseSyscallHeader(text: string): SyscallHeader {
  const code = text.replace(/\r\n?/g, "\n").replace(COMMENT, (comment) => comment.replace(/.+/g, " "));
  const { [START_ADDRESS]: startAddress, ...calls } = definitionsIn(code);
  const numbers = Object.entries(calls).map(([name, number]): [string, number] => [name.slice("SC_".length), number]);
  if (numbers.length === 0) throw new FsError("EINVAL", 'not a syscall.h: it has no line like "#define SC_Halt 0"');
  return new SyscallHeader(Object.fromEntries(numbers), startAddress, prototypesIn(code));
}

function definitionsIn(code: string): Record<string, number> {
  const numbers: Record<string, number> = {};
  for (const [index, line] of code.split("\n").entries()) {
    const [, written, value = ""] = DEFINITION.exec(line) ?? [];
    if (written === undefined) continue;
    const name = /^SC_/i.test(written) ? written.replace(/^SC_/i, "SC_") : START_ADDRESS;
    const refusal = (problem: string): FsError => new FsError("EINVAL", `line ${index + 1}: ${name} ${problem}`);
    const [, digits] = INTEGER.exec(value) ?? [];
    if (digits === undefined) throw refusal(`is defined as ${JSON.stringify(value.trim())}; write a plain number`);
    const number = /^0\d/.test(digits) ? Number.parseInt(digits, 8) : Number(digits);
    const earlier = numbers[name] ?? number;
    if (earlier !== number) throw refusal(`is both ${earlier} and ${number}; remove the one that does not apply`);
    if (name === START_ADDRESS && number % INSTRUCTION_SIZE !== 0) {
      throw refusal(`is ${digits}, but an instruction's address is a multiple of ${INSTRUCTION_SIZE}`);
    }
    numbers[name] = number;
  }
  return numbers;
}

function prototypesIn(code: string): Map<string, Prototype[]> {
  const prototypes = new Map<string, Prototype[]>();
  for (const [, name = "", list = ""] of code.replace(DIRECTIVE, "").matchAll(PROTOTYPE)) {
    prototypes.set(plainName(name), [...(prototypes.get(plainName(name)) ?? []), parseParameters(list)]);
  }
  return prototypes;
}
