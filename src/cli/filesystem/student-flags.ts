// What each classic flag does on a student's file system, with only the calls that the assignment asks for.

import type { HostContents } from "../../host/host-files.ts";
import { formatStatistics, type Statistics } from "../../kernel/statistics.ts";
import type { CourseKernel } from "../../lab/course/course-kernel.ts";
import type { FileCalls } from "../../lab/course/system.ts";
import { readWhole, writeWhole } from "../../lab/course/whole-files.ts";
import { classicTest, performanceTest } from "../../lab/performance-test.ts";
import type { Output } from "../../shell/io/output.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { VERSION_LINE } from "../version.ts";

export interface StudentContext {
  readonly kernel: CourseKernel;
  readonly fileSystem: FileCalls;
  readonly output: Pick<Output, "write" | "lines">;
  /** Returns a file that -cp names, or throws why it could not be read. */
  hostFile(path: string): HostContents;
}

/** One that makes no call returns nothing. */
type StudentFlag = (context: StudentContext, ...operands: string[]) => Op | undefined;

const NACHOS_LINES = 5;

export const STUDENT_FLAGS: Readonly<Record<string, StudentFlag>> = {
  "-f": () => undefined,
  *"-cp"({ fileSystem, hostFile }, host, path): Op {
    const { bytes } = hostFile(host);
    if (!bytes) throw new FsError("EFBIG");
    yield* writeWhole(fileSystem, path, bytes);
  },
  *"-p"({ fileSystem, output }, path): Op {
    output.write(yield* readWhole(fileSystem, path));
  },
  "-r": ({ fileSystem }, path) => fileSystem.remove(path),
  "-rr": ({ fileSystem }, path) => removeTree(fileSystem, path),
  *"-l"({ fileSystem, output }, path = "."): Op {
    output.lines((yield* fileSystem.list(path)).map(({ name }) => name).sort());
  },
  *"-lr"({ fileSystem, output }, path = "."): Op {
    output.lines((yield* entriesBelow(fileSystem, path)).map((entry) => entry.path));
  },
  "-mkdir": ({ fileSystem }, path) => fileSystem.mkdir(path),
  "-cd": ({ fileSystem }, path) => fileSystem.chdir(path),
  *"-t"({ kernel, fileSystem, output }): Op {
    output.write(`Starting file system performance test:\n${nachosStatistics(kernel.statistics())}`);
    yield* performanceTest(fileSystem, classicTest(), (line) => output.lines([line]));
    output.write(nachosStatistics(kernel.statistics()));
  },
  "-z": ({ output }) => void output.lines([VERSION_LINE]),
};

/** Without the lines on the cache and the log, which only the student's code knows of. */
export function nachosStatistics(statistics: Statistics): string {
  return `${formatStatistics(statistics).split("\n").slice(0, NACHOS_LINES).join("\n")}\n`;
}

interface Found {
  readonly path: string;
  readonly isDirectory: boolean;
}

/** Each directory comes before what it holds. */
function* entriesBelow(fileSystem: FileCalls, top: string): Op<Found[]> {
  const found: Found[] = [];
  const entries = (yield* fileSystem.list(top)).filter(({ name }) => !["", ".", ".."].includes(name));
  for (const { name, type } of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = top === "." ? name : `${top.replace(/\/+$/, "")}/${name}`;
    found.push({ path, isDirectory: type === "directory" });
    if (type === "directory") found.push(...(yield* entriesBelow(fileSystem, path)));
  }
  return found;
}

function* removeTree(fileSystem: FileCalls, top: string): Op {
  if (/^\/+$|(^|\/)\.\.?\/*$/.test(top)) throw new FsError("EINVAL", 'the root, "." and ".." cannot be removed');
  try {
    return yield* fileSystem.remove(top);
  } catch (error) {
    if (!hasCode(error, "EISDIR")) throw error;
  }
  for (const { path, isDirectory } of (yield* entriesBelow(fileSystem, top)).reverse()) {
    yield* isDirectory ? fileSystem.rmdir(path) : fileSystem.remove(path);
  }
  yield* fileSystem.rmdir(top);
}
