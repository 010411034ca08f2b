// `-D`: the whole file system, sector by sector and then file by file.

import { equalBytes } from "../../hal/bytes.ts";
import { SECTOR_SIZE, SECTORS_PER_TRACK, sectorsFor } from "../../hal/disk-timing.ts";
import type { DiskImage } from "../../hal/image.ts";
import { examine, reportOn, type SectorRole, type SectorUse } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import type { OfflineDisk } from "../../offline/check/offline-disk.ts";
import type { Owner, Survey } from "../../offline/check/survey.ts";
import type { Found, FoundFile } from "../../offline/check/tree-walk.ts";
import { isClassicImage, lossesOf, readClassic } from "../../offline/classic.ts";
import { describeFormat } from "../../offline/inspect/disk-contents.ts";
import { blockOfSector } from "../../offline/inspect/inspection.ts";
import { damageAt } from "../../storage/errors.ts";
import type { Context } from "../command.ts";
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

const LINES_PER_WRITE = 200;
const LINES_PER_COLLECTION = 10_000;

interface Printer {
  /** `work` is how many lines were looked at, if some of those are left out. */
  lines(lines: string[], work?: number): void;
}

/** The physical sectors that one file or directory has in each role, in runs from `first` to `last`. */
type Holdings = Map<SectorRole, { readonly first: number; last: number }[]>;

/** It reads the image and not the files, so it shows a damaged disk too. */
export function dumpDisk({ session, output }: Context): void {
  const image = session.snapshot();
  if (isClassicImage(image)) {
    dumpClassic(image, session.diskPath, output);
    return;
  }
  const examination = examine(image);
  const report = reportOn(examination);
  output.lines([
    describeDisk(session.diskPath, report),
    `${report.layout.tracks} tracks, ${describeFormat(report.layout)}`,
    ...report.problems.map(describeProblem),
    ...sectorMap(report.sectors),
  ]);

  const { survey, tree } = examination;
  const holdings = holdingsByOwner(survey);
  let uncollected = 0;
  const printer: Printer = {
    lines(lines, work = lines.length) {
      output.lines(lines);
      uncollected += work;
      // A collection takes longer the more files there are.
      if (uncollected < Math.max(LINES_PER_COLLECTION, tree.files.size / 2)) return;
      uncollected = 0;
      session.collectGarbage?.();
    },
  };
  const waiting: Found[] = [tree.root];
  for (let found = waiting.pop(); found; found = waiting.pop()) {
    const first = tree.files.get(found.block) ?? found;
    const isFirst = first.position === found.position;
    const sectors = Array.from(holdings.get(found.position) ?? [], ([role, runs]) => {
      return `  ${role}: ${runs.map(({ first, last }) => (first === last ? first : `${first}-${last}`)).join(", ")}`;
    });
    const what = isFirst ? describeFound(found, survey.disk) : `another name of ${first.position.path}`;
    printer.lines(["", `${found.position.path}: ${what}`, ...sectors]);
    if (found.type !== "directory" && isFirst) writeContents(printer, sectorsOf(found, survey.disk));
    if (found.type === "directory") for (const child of childrenLastFirst(found.children)) waiting.push(child);
  }

  // The statistics of the run come from a boot, as after any other flag.
  session.mount("read");
  const damage = report.problems.find(({ path }) => path !== undefined);
  if (damage?.path !== undefined) throw damageAt(damage.sector, damage.message).about(damage.path);
}

function childrenLastFirst(children: ReadonlyMap<string, Found>): Found[] {
  return [...children].sort(([a], [b]) => (a < b ? 1 : -1)).map(([, child]) => child);
}

function describeFound(found: Found, disk: OfflineDisk): string {
  const parts: string[] = [found.type];
  if (found.type === "directory") parts.push(counted(found.children.size, "entry", "entries"));
  else if (found.type === "file") parts.push(counted(found.size, "byte"));
  else if (found.type === "symlink") parts.push(`to ${found.target}`);
  const attributes = disk.attributesOf(found.block);
  if (!attributes) return parts.join(", ");
  const { mode, uid, gid, nlink } = attributes;
  return [...parts, `mode ${mode.toString(8).padStart(4, "0")}`, `owner ${uid}:${gid}`, counted(nlink, "link")].join(
    ", ",
  );
}

function dumpClassic(image: DiskImage, name: string, output: Output): void {
  const disk = readClassic(image);
  output.lines([describeDisk(name, classicSummaryOf(disk)), "in the format of Nachos 3.4", ...lossesOf(disk)]);
  for (const { name, sector, contents } of disk.files) {
    const title = `/${name}: file, ${counted(contents.length, "byte")}`;
    output.lines(["", title, `  file header: ${sector}`]);
    const offsets = Array.from({ length: sectorsFor(contents.length) }, (_, index) => index * SECTOR_SIZE);
    writeContents(
      output,
      offsets.map((offset) => [offset, contents.subarray(offset, offset + SECTOR_SIZE)]),
    );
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

function holdingsByOwner({ disk: { layout }, claims }: Survey): Map<Owner, Holdings> {
  const byOwner = new Map<Owner, Holdings>();
  for (let sector = 0; sector < layout.totalBlocks; sector++) {
    const claim = claims[blockOfSector(sector, layout)];
    if (!claim) continue;
    const holdings: Holdings = byOwner.get(claim.owner) ?? new Map();
    const runs = holdings.get(claim.role) ?? [];
    const run = runs.at(-1);
    if (run?.last === sector - 1) run.last = sector;
    else runs.push({ first: sector, last: sector });
    byOwner.set(claim.owner, holdings.set(claim.role, runs));
  }
  return byOwner;
}

/** A sector's worth of a file, after its offset. */
type Piece = readonly [offset: number, bytes: Uint8Array];

/** Of a hole, which can be gigabytes long, only the first two sectors and the last. */
function* sectorsOf({ type, size, runs }: FoundFile, disk: OfflineDisk): Iterable<Piece> {
  const zeros = new Uint8Array(SECTOR_SIZE);
  const piece = (index: number, bytes: Uint8Array): Piece => [
    index * SECTOR_SIZE,
    bytes.subarray(0, size - index * SECTOR_SIZE),
  ];
  let next = 0;
  for (const { index, start, length } of type === "file"
    ? [...runs, { index: sectorsFor(size), start: 0, length: 0 }]
    : []) {
    for (const hole of new Set([next, next + 1, index - 1])) if (hole >= next && hole < index) yield piece(hole, zeros);
    for (let offset = 0; offset < length; offset++) yield piece(index + offset, disk.read(start + offset));
    next = index + length;
  }
}

/** A line for each piece. A series of equal lines, as in a hole, is cut down to a star. */
function writeContents(output: Printer, pieces: Iterable<Piece>): void {
  const lines: string[] = [];
  let previous: Uint8Array | undefined;
  let isRepeating = false;
  let count = 0;
  for (const [offset, bytes] of pieces) {
    const isRepeat = previous !== undefined && equalBytes(bytes, previous);
    if (!isRepeat) lines.push(`  ${String(offset).padStart(7)}  ${escaped(bytes)}`);
    else if (!isRepeating) lines.push("        *");
    [previous, isRepeating] = [bytes, isRepeat];
    if (++count % LINES_PER_WRITE === 0) output.lines(lines.splice(0), LINES_PER_WRITE);
  }
  output.lines(lines);
}

const ESCAPES = Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  return character === "\n"
    ? "\\n"
    : /[ -[\]-~]/.test(character)
      ? character
      : `\\x${byte.toString(16).padStart(2, "0")}`;
});

function escaped(bytes: Uint8Array): string {
  const parts = new Array<string | undefined>(bytes.length);
  for (let at = 0; at < bytes.length; at++) parts[at] = ESCAPES[bytes[at] ?? 0];
  return parts.join("");
}
