// The shell's commands for trying things out, which need no file from the host.

import type { FileSystem } from "../../fs/file-system.ts";
import { encodeUtf8 } from "../../hal/bytes.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import type { Op, Thread } from "../../threads/thread.ts";
import { type Command, defineCommand } from "../command.ts";
import { LARGEST_FILE, nameOf, readInPieces, withOpenFile } from "../disk/disk-paths.ts";
import { UsageError } from "../errors.ts";
import { counted } from "../io/output.ts";
import { optional, validated, wholeNumber } from "../syntax/options.ts";
import { wordsOf } from "../syntax/words.ts";
import { runPerformanceTestInSlices } from "./performance-test.ts";

const SIZE = wholeNumber(0, LARGEST_FILE);
const JOB_USAGES = '"read PATH", "fill PATH SIZE", "mkdir PATH" or "rm PATH"';

/** It returns what to say of it when it is done. */
type Job = (fileSystem: FileSystem) => Op<string>;

const fill = defineCommand({
  usage: "fill <path> <size>",
  summary: "Write this many bytes of sample text in one call; a missing file is made",
  examples: ["fill notes 3000", "fill notes 500 --at 20000"],
  options: { at: optional("--at <offset>", "Start at this byte, and not at the first", SIZE) },
  run({ session, options }, path: string, size: string): void {
    const length = validated("fill: the size", SIZE, size);
    session.change((fileSystem) => fillFile(fileSystem, path, length, options.at));
  },
});

const together = defineCommand({
  usage: "together <...jobs>",
  summary: "Run jobs at once, a thread for each: read, fill, mkdir or rm",
  examples: ['together "fill a 6000" "read a" "read b"', 'together "mkdir d" "rm a"'],
  run({ session, output }, ...lines: string[]): void {
    const jobs = lines.map((line) => [line, jobOf(line)] as const);
    const kernel = session.mount("write");
    output.lines(kernel.run(runTogether(kernel, jobs)));
  },
});

export const EXERCISE_COMMANDS: readonly Command[] = [
  fill,
  together,
  defineCommand({ usage: "-t", summary: "Run the performance test", run: runPerformanceTestInSlices }),
];

/** A file that had to be made goes again if the write fails. */
function* fillFile(fileSystem: FileSystem, path: string, size: number, offset: number = 0): Op {
  const line = encodeUtf8(`This is ${nameOf(path)}.\n`);
  const read = (position: number, count: number): Uint8Array =>
    new Uint8Array(count).map((_, at) => line[(offset + position + at) % line.length] ?? 0);
  const write = (): Op<number> => withOpenFile(fileSystem, path, (file) => file.writeAt(read(0, size), offset));
  try {
    return void (yield* write());
  } catch (error) {
    if (!hasCode(error, "ENOENT")) throw error;
  }
  if (offset === 0) return yield* fileSystem.writeFile(path, { length: size, read });
  yield* fileSystem.create(path);
  try {
    yield* write();
  } catch (error) {
    yield* fileSystem.remove(path);
    throw error;
  }
}

function jobOf(line: string): Job {
  const [verb = "", path = "", ...rest] = wordsOf(line);
  const size = verb === "fill" && rest.length === 1 ? validated("together: a size", SIZE, rest.pop()) : undefined;
  const isKnown = size !== undefined || ["read", "mkdir", "rm"].includes(verb);
  if (!isKnown || path === "" || rest.length > 0) {
    throw new UsageError(`together: a job is ${JOB_USAGES}, with the quotes; not "${line}"`);
  }
  return function* (fileSystem: FileSystem): Op<string> {
    if (verb === "read") {
      let bytes = 0;
      yield* readInPieces(fileSystem, path, ({ length }) => (bytes += length));
      return counted(bytes, "byte");
    }
    if (size !== undefined) yield* fillFile(fileSystem, path, size);
    else yield* verb === "mkdir" ? fileSystem.mkdir(path) : fileSystem.remove(path);
    return "done";
  };
}

/** Returns a line for each job, in the order in which they ended. That one lost a race is a result like any other. */
function* runTogether(kernel: Kernel, jobs: readonly (readonly [name: string, job: Job])[]): Op<string[]> {
  const results: string[] = [];
  const start = kernel.statistics().ticks.total;
  function* report(name: string, job: Job): Op {
    let result: string;
    try {
      result = yield* job(kernel.fileSystem);
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      result = error.code;
    }
    results.push(`${name}: ${result}, after ${kernel.statistics().ticks.total - start} ticks`);
  }
  const threads: Thread[] = [];
  for (const [name, job] of jobs) threads.push(yield* kernel.fork(name, report(name, job)));
  for (const thread of threads) yield* kernel.join(thread);
  return results;
}
