// The classic flags on a student's file system: one boot, and one thread for all of them, so that -cd lasts.
//
// The machine works on a copy of the image in memory. The copy is stored after a halt or a simulated power failure, but
// not after a bug in the student's code, so the same command can be tried again on the same disk.

import { debugChannels } from "../../hal/debug.ts";
import { PowerFailure, type TraceEntry } from "../../hal/disk.ts";
import { DiskImage, ImageError } from "../../hal/image.ts";
import { withOutputRestored } from "../../host/diverted-output.ts";
import { type HostContents, readHostFile } from "../../host/host-files.ts";
import { TRACE } from "../../host/trace-file.ts";
import { originOf, placeTestFor } from "../../kernel/image-origin.ts";
import type { Statistics } from "../../kernel/statistics.ts";
import { CourseKernel } from "../../lab/course/course-kernel.ts";
import { MissingCall } from "../../lab/course/errors.ts";
import { EXIT, type ExitCode, Failure, messagesOf, UsageError } from "../../shell/errors.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { tracksToFormat } from "../commands/format.ts";
import { moduleAt } from "../grade/submissions.ts";
import type { HostContext } from "../host-command.ts";
import { newGuest } from "../user-code/guest.ts";
import { nachosStatistics, STUDENT_FLAGS, type StudentContext } from "./student-flags.ts";
import { explain, forgottenYieldsOf, loadSubmission, sourcesOf } from "./submission.ts";

export interface Step {
  readonly name: string;
  readonly operands: readonly string[];
  readonly writes: boolean;
}

export async function runOnSubmission(
  context: HostContext,
  fileOrFolder: string,
  steps: readonly Step[],
  tracks: number | undefined,
): Promise<ExitCode> {
  const { session, output, settings } = context;
  const refused = steps.find(({ name }) => !(name in STUDENT_FLAGS));
  if (refused) throw new UsageError(`${refused.name} needs this project's own file system, and not --filesystem`);
  const format = steps.some(({ name }) => name === "-f");
  const writes = steps.some((step) => step.writes);
  if (tracks !== undefined && !format) throw new UsageError("--tracks is chosen when formatting; add -f");

  const path = moduleAt(fileOrFolder);
  const guest = newGuest(settings.seed ?? 1);
  const submission = guest(() => loadSubmission(path));
  for (const source of sourcesOf(path)) session.files.reads(source, "the file system");
  const traceFile = settings.trace === undefined ? undefined : session.files.output(settings.trace, TRACE);
  const hostFile = await readHostFiles(steps);
  const image = format ? DiskImage.blank(tracksToFormat(session, tracks)) : studentsDisk(context, writes);

  const requests: TraceEntry[] = [];
  const { seed, crashAfter, realism } = settings;
  const debug = debugChannels(settings.debug ?? "", (line) => output.note(line));
  const trace = traceFile && ((entry: TraceEntry): void => void requests.push(entry));
  let exitCode: ExitCode = EXIT.done;

  function* runSteps(student: StudentContext): Op {
    for (const { name, operands } of steps) {
      try {
        yield* STUDENT_FLAGS[name]?.(student, ...operands) ?? [];
      } catch (error) {
        if (error instanceof FsError) error.about(operands.at(-1) ?? name);
        else if (!(error instanceof Failure || error instanceof MissingCall)) throw error;
        output.error(error instanceof MissingCall ? `${name}: ${path}: ${error.message}` : error.message);
        exitCode = EXIT.failed;
      }
    }
  }

  function runMachine(): Statistics {
    const kernel = new CourseKernel(submission, image, { format, seed, crashAfter, realism, debug, trace });
    // What the student's code prints goes to standard error, but what the flags print must not.
    const result: StudentContext["output"] = {
      write: (data) => withOutputRestored(() => output.write(data)),
      lines: (lines) => withOutputRestored(() => output.lines(lines)),
    };
    kernel.run(runSteps({ kernel, fileSystem: kernel.fileSystem, output: result, hostFile }));
    return kernel.halt();
  }

  const store = (): void => void (writes && session.lock("create").replace(image.bytes));
  let statistics: Statistics;
  try {
    statistics = guest(runMachine);
  } catch (error) {
    if (error instanceof PowerFailure) store();
    if (error instanceof PowerFailure || (error instanceof Error && "errno" in error)) throw error;
    const [first = "", ...rest] = explain(error, path).split("\n");
    output.error(first);
    for (const line of rest) output.note(line);
    if (!format) output.note(`  if ${session.diskPath} was formatted by other code than this, add -f`);
    return EXIT.failed;
  } finally {
    traceFile?.write(["tick,op,sector,latency\n", ...requests.map(lineOf)].join(""));
  }
  store();
  for (const { message, isDiscarded } of forgottenYieldsOf(path)) if (isDiscarded) output.error(`warning: ${message}`);
  output.write(`Machine halting!\n\n${nachosStatistics(statistics)}`);
  if (settings.stats) output.stderr.write(nachosStatistics(statistics));
  return exitCode;
}

function lineOf({ tick, op, sector, latency }: TraceEntry): string {
  return `${tick},${op},${sector},${latency}\n`;
}

/** A thread cannot wait for the host, so what -cp needs is read first. A failure is kept until its flag's turn. */
async function readHostFiles(steps: readonly Step[]): Promise<StudentContext["hostFile"]> {
  const files = new Map<string, HostContents | string>();
  for (const { name, operands } of steps) {
    const [host] = operands;
    if (name !== "-cp" || host === undefined) continue;
    files.set(host, await readHostFile(host).catch((error) => messagesOf(error, host).join("; ")));
  }
  return (host) => {
    const file = files.get(host);
    if (typeof file !== "object") throw new Failure(file);
    return file;
  };
}

/** A student's mount checks nothing, and would take another format's sectors for its own and write over them. */
function studentsDisk({ session }: HostContext, writes: boolean): DiskImage {
  let image: DiskImage;
  try {
    image = new DiskImage(session.snapshotBytes(writes ? "write" : "read"));
  } catch (error) {
    if (!(error instanceof ImageError)) throw error;
    throw new ImageError(error.message.replace('"nachos format"', "-f"));
  }
  const [origin, isSealedInPlace] = [originOf(image), placeTestFor(image.tracks)];
  // A blank disk is let through, since in some designs an empty file system is all zeros.
  if (origin !== "another Nachos" && [0, 1, 2, 3].some((sector) => isSealedInPlace(image.sector(sector), sector))) {
    throw new ImageError(
      "the disk holds this project's own file system; leave out --filesystem, name another --disk, or erase it with -f",
    );
  }
  return image;
}
