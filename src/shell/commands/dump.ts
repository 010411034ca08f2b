// `-D`: the whole file system, sector by sector and then file by file.

import { decodeLatin1 } from "../../hal/bytes.ts";
import { SECTOR_SIZE, SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import type { DiskImage } from "../../hal/image.ts";
import { checkImage, type SectorRole, type SectorUse } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import { isClassicImage, lossesOf, readClassic } from "../../offline/classic.ts";
import type { Op } from "../../threads/thread.ts";
import type { Context } from "../command.ts";
import { type Visit, walkTree } from "../disk/tree-walk.ts";
import { counted, type Output } from "../io/output.ts";
import { classicSummaryOf, describeDisk } from "./fsck.ts";

const LETTERS: Readonly<Record<SectorRole, string>> = {
  superblock: "S",
  "commit record": "C",
  "free map": "M",
  log: "L",
  "directory header": "D",
  "directory node": "d",
  "long name": "n",
  "file header": "F",
  index: "i",
  data: "#",
  orphan: "o",
  damaged: "!",
  leaked: "?",
  free: ".",
};

/** The physical sectors that one file or directory has in each role. */
type Holdings = Map<SectorRole, number[]>;

export function dumpDisk({ session, output }: Context): void {
  const image = session.snapshot();
  if (isClassicImage(image)) {
    dumpClassic(image, session.diskPath, output);
    return;
  }
  const report = checkImage(image);
  const { tracks, log, skew } = report.layout;
  output.lines([
    describeDisk(session.diskPath, report),
    `${tracks} tracks, ${log ? "with" : "without"} the log, ${skew ? "skewed" : "not skewed"}`,
    ...report.problems.map(describeProblem),
    ...sectorMap(report.sectors),
  ]);

  const kernel = session.mount("read");
  const holdings = holdingsByPath(report.sectors);
  function* dump(path: string, name: string): Op {
    const { type, size } = yield* kernel.fileSystem.stat(name);
    const extent = type === "file" ? counted(size, "byte") : counted(size, "entry", "entries");
    const sectors = [...(holdings.get(path) ?? [])].map(([role, numbers]) => `  ${role}: ${ranges(numbers)}`);
    output.lines(["", `${path}: ${type}, ${extent}`, ...sectors]);
    if (type === "file") output.lines(contentLines(yield* kernel.fileSystem.readFile(name)));
  }
  kernel.run(dump("/", "/"));
  kernel.run(walkTree(kernel, "/", { before: ({ path, name }: Visit) => dump(`/${path}`, name) }));
}

function dumpClassic(image: DiskImage, name: string, output: Output): void {
  const disk = readClassic(image);
  output.lines([describeDisk(name, classicSummaryOf(disk)), "in the format of Nachos 3.4", ...lossesOf(disk)]);
  for (const { name, sector, contents } of disk.files) {
    const title = `/${name}: file, ${counted(contents.length, "byte")}`;
    output.lines(["", title, `  file header: ${sector}`, ...contentLines(contents)]);
  }
}

function sectorMap(sectors: readonly SectorUse[]): string[] {
  const lines = ["", "Track  Sectors"];
  for (let first = 0; first < sectors.length; first += SECTORS_PER_TRACK) {
    const letters = sectors.slice(first, first + SECTORS_PER_TRACK).map(({ role }) => LETTERS[role]);
    lines.push(`${String(first / SECTORS_PER_TRACK).padStart(5)}  ${letters.join("")}`);
  }
  const roles = new Set(sectors.map(({ role }) => role));
  return [...lines, [...roles].map((role) => `${LETTERS[role]} ${role}`).join(", ")];
}

function holdingsByPath(sectors: readonly SectorUse[]): Map<string, Holdings> {
  const byPath = new Map<string, Holdings>();
  for (const [sector, { role, path }] of sectors.entries()) {
    if (path === undefined) continue;
    const holdings: Holdings = byPath.get(path) ?? new Map();
    const held = holdings.get(role) ?? [];
    held.push(sector);
    byPath.set(path, holdings.set(role, held));
  }
  return byPath;
}

/** "3, 7-9" for 3, 7, 8, 9. */
function ranges(ascending: readonly number[]): string {
  const parts = ascending.map((number, index) => {
    const continuesRun = ascending[index - 1] === number - 1;
    if (ascending[index + 1] === number + 1) return continuesRun ? "" : `${number}-`;
    return index === ascending.length - 1 ? `${number}` : `${number}, `;
  });
  return parts.join("");
}

/** A line for each sector's worth, after its offset. A series of equal lines, as in a hole, is cut down to a star. */
function contentLines(contents: Uint8Array): string[] {
  const lines: string[] = [];
  let previous: string | undefined;
  for (let offset = 0; offset < contents.length; offset += SECTOR_SIZE) {
    const text = decodeLatin1(contents, offset, offset + SECTOR_SIZE);
    if (text !== previous) lines.push(`  ${String(offset).padStart(7)}  ${text.replace(/[^ -[\]-~]/g, escapeByte)}`);
    else if (lines.at(-1) !== "        *") lines.push("        *");
    previous = text;
  }
  return lines;
}

function escapeByte(character: string): string {
  return character === "\n" ? "\\n" : `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
}
