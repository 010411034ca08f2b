// The programs in programs/, embedded, each with the result it must give. The results are worked out here from what
// the program is meant to do, so they check the CPU, the pager and the file system together.

import filesNoff from "../../programs/files.noff" with { type: "bytes" };
import matmultNoff from "../../programs/matmult.noff" with { type: "bytes" };
import matmultLargeNoff from "../../programs/matmult-large.noff" with { type: "bytes" };
import sortNoff from "../../programs/sort.noff" with { type: "bytes" };
import type { FileSystem } from "../fs/file-system.ts";
import { ScriptedTerminal } from "../hal/console.ts";
import { FsError } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import type { ProgramHost } from "../vm/process-table.ts";
import { runProgram } from "../vm/program.ts";

interface SampleProgram {
  /** Its name on the disk. */
  readonly name: string;
  readonly description: string;
  readonly noff: Uint8Array;
  /** The programs that it starts. */
  readonly needs?: readonly SampleProgram[];
  /** A function, so that starting the binary does not multiply matrices. */
  expected(): { readonly status: number; readonly output: string };
}

export const MATMULT: SampleProgram = {
  name: "matmult",
  description: "20 x 20 matrix multiply",
  noff: matmultNoff,
  expected: () => ({ status: checksum(matrixProduct(20)), output: "" }),
};

export const SORT: SampleProgram = {
  name: "sort",
  description: "sort of 1,024 integers",
  noff: sortNoff,
  expected() {
    const numbers = range(1024).map((index) => (index * 7919 + 13) % 10007);
    return { status: checksum(numbers.sort((a, b) => a - b)), output: "" };
  },
};

export const MATMULT_LARGE: SampleProgram = {
  name: "matmult-large",
  description: "48 x 48 matrix multiply",
  noff: matmultLargeNoff,
  expected: () => ({ status: checksum(matrixProduct(48)), output: "" }),
};

export const FILES: SampleProgram = {
  name: "files",
  description: "two multiplies at once, with their results in a file",
  noff: filesNoff,
  needs: [MATMULT],
  expected() {
    const { status } = MATMULT.expected();
    return { status: 2 * status, output: `${status}\n${status}\n` };
  },
};

export const PAGING_PROGRAMS: readonly SampleProgram[] = [MATMULT, SORT, MATMULT_LARGE];
export const SAMPLE_PROGRAMS: readonly SampleProgram[] = [...PAGING_PROGRAMS, FILES];

/** Puts a program, and those it needs, in the working directory. */
export function* installProgram(fileSystem: FileSystem, program: SampleProgram): Op {
  for (const { name, noff } of [program, ...(program.needs ?? [])]) yield* fileSystem.writeFile(name, noff);
}

/** Runs an installed program, and throws unless its status and output are right. */
export function* runAndVerify(host: ProgramHost, program: SampleProgram): Op {
  const terminal = new ScriptedTerminal();
  const result = yield* runProgram(host, program.name, terminal);
  const { status, output } = program.expected();
  if (result.kind === "exited" && result.status === status && terminal.output === output) return;
  if (result.kind === "killed" && result.message.includes("too full")) throw new FsError("ENOSPC", result.message);
  const actual = JSON.stringify({ ...result, output: terminal.output });
  throw new Error(`${program.name} gave ${actual}, not ${JSON.stringify({ status, output })}`);
}

/** Row by row. */
function matrixProduct(size: number): number[] {
  const indices = range(size);
  const cell = (i: number, j: number): number => indices.reduce((sum, k) => sum + (i + 2 * k) * (3 * k - j), 0);
  return indices.flatMap((i) => indices.map((j) => cell(i, j)));
}

function checksum(numbers: readonly number[]): number {
  return numbers.reduce((sum, number) => (31 * sum + number) >>> 0, 0) % 1_000_000;
}

function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}
