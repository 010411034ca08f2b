// A course's executable starts with a stub for every call that the course has, used or not. The numbers in those stubs
// can give away a numbering that is not the standard one.

import { viewOf } from "../hal/bytes.ts";
import { INSTRUCTION_SIZE } from "../hal/mips/registers.ts";
import { CORE_CALLS, FIRST_OWN_CALL, type Version } from "./numbering.ts";

/** Room for some 60 stubs. */
export const STUB_TABLE_BYTES = 1024;

/** `addiu $2, $0` and `ori $2, $0`, less the number. */
const LOAD_NUMBER = [0x2402, 0x3402];
const SYSCALL = 0x0000000c;
const RETURN = 0x03e00008;
const STUBS_IN_FIRST_PAGE = 6;

/** The number in each stub, in order. */
export function stubsIn(code: Uint8Array): number[] {
  const view = viewOf(code);
  const word = (index: number): number => view.getUint32(index * INSTRUCTION_SIZE, true);
  const numbers: number[] = [];
  for (let at = 0; (at + 3) * INSTRUCTION_SIZE <= code.length; at++) {
    const isStub = LOAD_NUMBER.includes(word(at) >>> 16) && word(at + 1) === SYSCALL && word(at + 2) === RETURN;
    if (isStub) numbers.push(word(at) & 0xffff);
  }
  return numbers;
}

/** Reading the whole table costs ticks, which a program that starts as Nachos 3.4's do is spared. */
export function isWorthReading(stubsInFirstPage: readonly number[], version: Version): boolean {
  const isTable = stubsInFirstPage.length >= STUBS_IN_FIRST_PAGE && stubsInFirstPage.includes(0);
  return version === "4.1" || (isTable && stubsInFirstPage.some((number, index) => number !== index));
}

/** The lowest number that plainly means something else to this program, if any does. */
export function firstMisreadCall(stubs: readonly number[], version: Version): number | undefined {
  const numbers = new Set(stubs.filter((number) => number < FIRST_OWN_CALL));
  // Fewer than any course has: the linker dropped the unused ones, so gaps say nothing.
  if (numbers.size < CORE_CALLS["3.4"].length) return undefined;
  const core = CORE_CALLS[version];
  const missing = core.findIndex((_, number) => !numbers.has(number));
  if (missing === -1) return undefined;
  // A table that only ends early has left out Seek, or Remove as well, and moved the later calls down.
  const callsLeftOut = core.length - missing;
  if (version === "4.1" && callsLeftOut <= 2) return core.indexOf(callsLeftOut === 1 ? "Seek" : "Remove");
  return 0;
}
