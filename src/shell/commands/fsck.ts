import { type DiskImage, ImageError } from "../../hal/image.ts";
import { type CheckReport, checkImage } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import { type ClassicDisk, isClassicImage, lossesOf, readClassic } from "../../offline/classic.ts";
import { repairImage } from "../../offline/rebuild.ts";
import { lengthProblemOf, withRightLength } from "../../offline/wrong-length.ts";
import { type Context, defineCommand } from "../command.ts";
import { Failure } from "../errors.ts";
import { counted } from "../io/output.ts";
import type { Session } from "../session.ts";
import { flag, JSON_OPTION } from "../syntax/options.ts";

type Summary = Pick<CheckReport, "problems" | "files" | "directories" | "totalSectors" | "freeSectors">;

export const fsck = defineCommand({
  usage: "fsck",
  summary: "Check the disk, as recovery would leave it",
  examples: ["fsck", "fsck --json", "fsck --repair"],
  options: {
    repair: flag("--repair", "Mend the disk, saving what is unreachable under /lost+found"),
    json: JSON_OPTION,
  },
  run({ session, output, options: { repair, json } }): void {
    const misfit = repair ? lengthProblemOf(session.snapshotBytes()) : undefined;
    const image = misfit ? withRightLength(session.snapshotBytes()).image : session.snapshot();
    if (isClassicImage(image)) {
      checkClassic({ session, output }, readClassic(image), json);
      return;
    }
    const found = summaryOf(image);
    if (misfit) found.problems.unshift(misfit);
    const mended = repair && found.problems.length > 0 ? mend(session) : undefined;
    const now = mended?.summary ?? found;
    const repairs = mended?.notes ?? [];
    const sound = now.problems.length === 0;
    if (json) output.json({ sound, ...now, problems: found.problems, repairs });
    else output.lines([...found.problems.map(describeProblem), ...repairs, describeDisk(session.diskPath, now)]);
    if (!sound) throw new Failure(`${session.diskPath}: the disk is damaged; run "nachos fsck --repair"`);
  },
});

/** A classic disk is never repaired: what looks wrong here may be right to the Nachos that wrote it. */
function checkClassic(
  { session, output }: Pick<Context, "session" | "output">,
  disk: ClassicDisk,
  json: boolean,
): void {
  const summary = classicSummaryOf(disk);
  const sound = disk.problems.length === 0;
  if (json) output.json({ sound, ...summary, unreachedSectors: disk.unreachedSectors, repairs: [] });
  else output.lines([...lossesOf(disk), describeDisk(session.diskPath, summary)]);
  if (sound) return;
  const unreadable = `${counted(disk.problems.length, "file")} cannot be read`;
  throw new Failure(`${session.diskPath}: ${unreadable}; "nachos upgrade" converts the rest, and keeps the original`);
}

export function classicSummaryOf({ problems, files, totalSectors, freeSectors }: ClassicDisk): Summary {
  return { problems, files: files.length, directories: 1, totalSectors, freeSectors };
}

function summaryOf(image: DiskImage): Summary {
  const { problems, files, directories, totalSectors, freeSectors } = checkImage(image);
  return { problems, files, directories, totalSectors, freeSectors };
}

function mend(session: Session): { summary: Summary; notes: string[] } {
  // Read again under the writer's lock, in case another process has changed it since the check.
  return session.rewrite((bytes) => {
    const resized = withRightLength(bytes);
    const { image, notes } = repairImage(resized.image, session.bootOptions());
    const summary = summaryOf(image);
    if (summary.problems.length > 0) throw new ImageError("the repair failed its own check; the image is as it was");
    return { image, summary, notes: [...resized.notes, ...notes] };
  });
}

export function describeDisk(
  name: string,
  { problems, files, directories, totalSectors, freeSectors }: Summary,
): string {
  const verdict = problems.length === 0 ? "sound" : counted(problems.length, "problem");
  const contents = `${counted(files, "file")}, ${counted(directories, "directory", "directories")}`;
  return `${name}: ${verdict}; ${contents}, ${freeSectors} of ${totalSectors} sectors free`;
}
