import { ImageError } from "../../hal/image.ts";
import { type CheckReport, type Examination, examine, type Progress, reportOn } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import { type ClassicDisk, isClassicImage, lossesOf, readClassic } from "../../offline/classic.ts";
import { repairImage } from "../../offline/rebuild.ts";
import { type Restored, restoreImage } from "../../offline/restore/restore-image.ts";
import { type Context, defineCommand } from "../command.ts";
import { Failure } from "../errors.ts";
import { counted } from "../io/output.ts";
import { progressOf } from "../io/progress.ts";
import type { Session } from "../session.ts";
import { flag, JSON_OPTION } from "../syntax/options.ts";

type Summary = Pick<CheckReport, "problems" | "files" | "directories" | "totalSectors" | "freeSectors">;

export const fsck = defineCommand({
  usage: "fsck",
  summary: "Check the disk, as recovery would leave it",
  examples: ["fsck", "fsck --json", "fsck --repair"],
  options: {
    repair: flag("--repair", "Mend the disk, keeping the original beside it; what is unreachable goes in /lost+found"),
    json: JSON_OPTION,
  },
  run({ session, output, options: { repair, json } }): void {
    const { stored, refusal } = readStored(session, repair);
    if (isClassicImage(stored.image)) {
      checkClassic({ session, output }, stored, json);
      return;
    }
    const examination = examine(stored.image, progressOf(output, `checking ${session.diskPath}`));
    const checked = summaryOf(examination);
    const found = { ...checked, problems: stored.problem ? [stored.problem, ...checked.problems] : checked.problems };
    const isToBeMended = repair && found.problems.length > 0;
    if (isToBeMended && refusal) throw refusal;
    const mended = isToBeMended
      ? mend(session, stored, examination, progressOf(output, `repairing ${session.diskPath}`))
      : undefined;
    const now = mended?.summary ?? found;
    const sound = now.problems.length === 0;
    if (json) {
      output.json({
        sound,
        ...now,
        problems: found.problems,
        repairs: mended?.notes ?? [],
        original: mended?.original,
      });
    } else {
      const notes = mended?.notes ?? stored.doubts;
      const kept = mended?.original === undefined ? [] : [`the damaged original is kept as ${mended.original}`];
      output.lines([...found.problems.map(describeProblem), ...notes, ...kept, describeDisk(session.diskPath, now)]);
    }
    if (!sound) throw new Failure(`${session.diskPath}: the disk is damaged; run "nachos fsck --repair"`);
  },
});

/** A repair reads under the writer's lock. A disk that cannot be locked can still turn out to need none. */
function readStored(session: Session, repair: boolean): { stored: Restored; refusal?: ImageError } {
  let bytes: Uint8Array;
  try {
    bytes = session.snapshotBytes(repair ? "write" : "read");
  } catch (error) {
    if (!repair || !(error instanceof ImageError)) throw error;
    return { ...readStored(session, false), refusal: error };
  }
  return { stored: restoreImage(bytes) };
}

/** A classic disk is never repaired: what looks wrong here may be right to the Nachos that wrote it. */
function checkClassic(
  { session, output }: Pick<Context, "session" | "output">,
  { image, problem, doubts }: Restored,
  json: boolean,
): void {
  const disk = readClassic(image);
  const ofFile = problem ? [problem] : [];
  const summary = { ...classicSummaryOf(disk), problems: [...ofFile, ...disk.problems] };
  const sound = summary.problems.length === 0;
  const lines = [...ofFile.map(describeProblem), ...doubts, ...lossesOf(disk), describeDisk(session.diskPath, summary)];
  if (json) output.json({ sound, ...summary, unreachedSectors: disk.unreachedSectors, repairs: [] });
  else output.lines(lines);
  if (sound) return;
  const trouble = problem ? "the image is damaged" : `${counted(disk.problems.length, "file")} cannot be read`;
  throw new Failure(`${session.diskPath}: ${trouble}; "nachos upgrade" converts the rest, and keeps the original`);
}

export function classicSummaryOf({ problems, files, totalSectors, freeSectors }: ClassicDisk): Summary {
  return { problems, files: files.length, directories: 1, totalSectors, freeSectors };
}

function summaryOf(examination: Examination): Summary {
  const { problems, files, directories, totalSectors, freeSectors } = reportOn(examination);
  // A repair goes on from the examination, and adds to its problems.
  return { problems: [...problems], files, directories, totalSectors, freeSectors };
}

function mend(
  session: Session,
  stored: Restored,
  examination: Examination,
  progress: Progress,
): { summary: Summary; notes: string[]; original: string | undefined } {
  const repair = repairImage(stored.image, session.bootOptions(), progress, examination);
  const { image, notes } = repair;
  const doubts = stored.doubtsAfter?.(repair.examination) ?? [];
  const summary = summaryOf(examine(image, progress));
  if (summary.problems.length > 0) throw new ImageError("the repair failed its own check; the image is as it was");
  const original = session.replaceKeeping(image, "damaged");
  return { summary, notes: [...stored.remedies, ...doubts, ...notes], original };
}

export function describeDisk(
  name: string,
  { problems, files, directories, totalSectors, freeSectors }: Summary,
): string {
  const verdict = problems.length === 0 ? "sound" : counted(problems.length, "problem");
  const contents = `${counted(files, "file")}, ${counted(directories, "directory", "directories")}`;
  return `${name}: ${verdict}; ${contents}, ${freeSectors} of ${totalSectors} sectors free`;
}
