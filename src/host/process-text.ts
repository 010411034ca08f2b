// The arguments and the environment, as they were given. The runtime puts U+FFFD for whatever is not UTF-8, so text
// with that character is fetched again from the system, and comes out as in exact-text.ts.

import { dlopen, type Pointer, read } from "bun:ffi";
import { readFileSync } from "node:fs";
import { decodeExactly, markAsUndecodable } from "../shell/syntax/exact-text.ts";
import { LIBC } from "./libc.ts";

export function exactArguments(): string[] {
  const words = process.argv.slice(2);
  if (!words.some(isInDoubt)) return words;
  if (process.platform === "win32") return windowsCommandLine().isWellFormed() ? words : words.map(markAsUndecodable);
  return (process.platform === "darwin" ? darwinArguments() : linuxArguments()).slice(-words.length).map(decodeExactly);
}

export function exactVariable(name: string): string | undefined {
  const value = process.env[name];
  if (value === undefined || !isInDoubt(value) || process.platform === "win32") return value;
  const { getenv } = dlopen(LIBC, { getenv: { args: ["ptr"], returns: "ptr" } }).symbols;
  const address = getenv(Buffer.from(`${name}\0`));
  return address ? decodeExactly(Uint8Array.from(unitsAt(address as Pointer, 1))) : value;
}

function isInDoubt(text: string): boolean {
  return text.includes("\ufffd");
}

function linuxArguments(): Uint8Array[] {
  const words = readFileSync("/proc/self/cmdline", "latin1").split("\0").slice(0, -1);
  return words.map((word) => Buffer.from(word, "latin1"));
}

function darwinArguments(): Uint8Array[] {
  const { symbols } = dlopen(LIBC, { _NSGetArgc: { returns: "ptr" }, _NSGetArgv: { returns: "ptr" } });
  const vector = pointerAt(symbols._NSGetArgv() as Pointer, 0);
  const length = read.i32(symbols._NSGetArgc() as Pointer);
  return Array.from({ length }, (_, index) => Uint8Array.from(unitsAt(pointerAt(vector, index), 1)));
}

function windowsCommandLine(): string {
  const { GetCommandLineW } = dlopen("kernel32.dll", { GetCommandLineW: { returns: "ptr" } }).symbols;
  return String.fromCharCode(...unitsAt(GetCommandLineW() as Pointer, 2));
}

function pointerAt(array: Pointer, index: number): Pointer {
  return read.ptr(array, 8 * index) as Pointer;
}

/** A C string, of characters that are `width` bytes wide. */
function* unitsAt(address: Pointer, width: 1 | 2): Generator<number> {
  for (let offset = 0; ; offset += width) {
    const unit = width === 1 ? read.u8(address, offset) : read.u16(address, offset);
    if (unit === 0) return;
    yield unit;
  }
}
