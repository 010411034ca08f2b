// Reads disks written by unmodified Nachos 3.4. docs/disk-format.md describes them.
//
// They have no checksums, so damage cannot be told from the work of a kernel that students have changed. The second is
// far more common, and is what the messages say.

import { concatBytes, viewOf } from "../hal/bytes.ts";
import { SECTORS_PER_TRACK, STANDARD_TRACKS, sectorsFor } from "../hal/disk-timing.ts";
import { type DiskImage, ImageError } from "../hal/image.ts";
import { originOf } from "../kernel/image-origin.ts";
import type { Problem } from "./check/findings.ts";
import { sectorBytes } from "./check/offline-disk.ts";
import { safeName } from "./check/safe-name.ts";

const TOTAL_SECTORS = STANDARD_TRACKS * SECTORS_PER_TRACK;
const HEADER = { size: 0, sectorCount: 4, sectors: 8, mostSectors: 30 } as const;
const ENTRY = { inUse: 0, header: 4, name: 8, longestName: 9, size: 20 } as const;

/** The two files that every classic disk has. */
const FREE_MAP = { name: "the free map", header: 0, size: TOTAL_SECTORS / 8 } as const;
const DIRECTORY = { name: "the directory", header: 1, size: 10 * ENTRY.size } as const;
type SystemFile = typeof FREE_MAP | typeof DIRECTORY;

export interface ClassicFile {
  /** A name that is invalid here, or that an earlier file has, is replaced by a substitute. */
  readonly name: string;
  /** The sector of its header. */
  readonly sector: number;
  readonly contents: Uint8Array;
}

export interface ClassicDisk {
  /** Those that can be read, in the order of the directory. */
  readonly files: ClassicFile[];
  /** One for each of the others. */
  readonly problems: Problem[];
  readonly totalSectors: number;
  /** By the disk's own free map. */
  readonly freeSectors: number;
  /** In use by that map, but part of no file that can be read. */
  readonly unreachedSectors: number;
}

/** Whether another Nachos wrote it, modified or not. */
export function isClassicImage(image: DiskImage): boolean {
  return hasHeaderOf(image, FREE_MAP) || hasHeaderOf(image, DIRECTORY) || originOf(image) === "another Nachos";
}

/** Whether sector 0 starts as on every classic disk. */
export function startsAsClassic(sector: DataView): boolean {
  return isHeaderOf(sector, FREE_MAP);
}

/** Throws an ImageError if the disk is not a classic one, or its directory cannot be read. */
export function readClassic(image: DiskImage): ClassicDisk {
  if (!isClassicImage(image)) throw new ImageError("not a classic Nachos disk");
  if (image.tracks > STANDARD_TRACKS) throw modified(`it has ${image.tracks} tracks, and not ${STANDARD_TRACKS}`);
  if (image.tracks < STANDARD_TRACKS) {
    throw new ImageError(
      `a classic Nachos disk has ${STANDARD_TRACKS} tracks, but this image has ${image.tracks}: it was cut short, or a modified Nachos wrote it`,
    );
  }
  const reader = new ClassicReader(image);
  const freeMap = reader.readSystemFile(FREE_MAP);
  const directory = reader.readSystemFile(DIRECTORY);

  const names = new Set<string>();
  const files: ClassicFile[] = [];
  const problems: Problem[] = [];
  for (let at = 0; at < directory.length; at += ENTRY.size) {
    const entry = directory.subarray(at, at + ENTRY.size);
    if (entry[ENTRY.inUse] === 0) continue;
    const sector = viewOf(entry).getUint32(ENTRY.header, true);
    const name = safeName(nameIn(entry), sector, names);
    names.add(name);
    const contents = reader.readFile(sector);
    if (contents instanceof Uint8Array) files.push({ name, sector, contents });
    else problems.push({ ...contents, path: `/${name}`, sector });
  }

  const sectors = Array.from({ length: TOTAL_SECTORS }, (_, sector) => sector);
  const inUse = sectors.filter((sector) => ((freeMap[sector >> 3] ?? 0) >> (sector & 7)) & 1);
  const unreachedSectors = inUse.filter((sector) => !reader.reached.has(sector)).length;
  return { files, problems, totalSectors: TOTAL_SECTORS, freeSectors: TOTAL_SECTORS - inUse.length, unreachedSectors };
}

/** A line for each reason to think that a listing does not show all that the disk holds. */
export function warningsOf(disk: ClassicDisk): string[] {
  if (disk.unreachedSectors === 0) return unreadableFilesOf(disk);
  const doubt = "a modified Nachos may have written this disk, and only that one can show all that it holds";
  return [...unreadableFilesOf(disk), `${describeUnreached(disk)}: ${doubt}`];
}

function describeUnreached({ unreachedSectors: count }: ClassicDisk): string {
  return `the free map holds ${count} ${count === 1 ? "sector" : "sectors"} that no file reaches`;
}

function unreadableFilesOf({ problems }: ClassicDisk): string[] {
  return problems.map(({ path, sector, message }) => {
    return `${path} is left out, as a modified Nachos seems to have written it: in sector ${sector}, ${message}`;
  });
}

/** A line for each thing on the disk that an upgraded one lacks. */
export function lossesOf(disk: ClassicDisk): string[] {
  const count = disk.unreachedSectors;
  if (count === 0) return unreadableFilesOf(disk);
  const fate = `the upgraded disk will not have ${count === 1 ? "it" : "them"}`;
  return [...unreadableFilesOf(disk), `${describeUnreached(disk)}, perhaps the data of a modified Nachos; ${fate}`];
}

type Flaw = Pick<Problem, "kind" | "message">;

class ClassicReader {
  /** The sectors of the files that have been read. */
  readonly reached = new Set<number>();

  constructor(private readonly image: DiskImage) {}

  readSystemFile(file: SystemFile): Uint8Array {
    if (!hasHeaderOf(this.image, file))
      throw modified(`sector ${file.header} is not Nachos 3.4's header of ${file.name}`);
    const contents = this.readFile(file.header);
    if (contents instanceof Uint8Array) return contents;
    throw modified(`for ${file.name}, ${contents.message}`);
  }

  /** A file that cannot be read claims no sectors, so it spoils no other. */
  readFile(headerSector: number): Uint8Array | Flaw {
    if (headerSector >= TOTAL_SECTORS) return { kind: "beyond the disk", message: "the header is outside the disk" };
    const header = viewOf(sectorBytes(this.image, headerSector));
    const size = header.getUint32(HEADER.size, true);
    const count = header.getUint32(HEADER.sectorCount, true);
    if (count > HEADER.mostSectors || count !== sectorsFor(size)) {
      return { kind: "malformed", message: `the header gives ${size} bytes in ${count} sectors` };
    }
    const data = Array.from({ length: count }, (_, index) => header.getUint32(HEADER.sectors + 4 * index, true));
    const sectors = [headerSector, ...data];
    for (const [index, sector] of sectors.entries()) {
      if (sector >= TOTAL_SECTORS) {
        return { kind: "beyond the disk", message: `the header points to sector ${sector}, outside the disk` };
      }
      if (this.reached.has(sector) || sectors.indexOf(sector) < index) {
        return { kind: "doubly used", message: `the file needs sector ${sector}, which is in use already` };
      }
    }
    for (const sector of sectors) this.reached.add(sector);
    return concatBytes(data.map((sector) => sectorBytes(this.image, sector))).slice(0, size);
  }
}

function hasHeaderOf(image: DiskImage, file: SystemFile): boolean {
  return isHeaderOf(viewOf(image.sector(file.header)), file);
}

function isHeaderOf(view: DataView, { size }: SystemFile): boolean {
  return view.getUint32(HEADER.size, true) === size && view.getUint32(HEADER.sectorCount, true) === sectorsFor(size);
}

/** A name of the full length needs no NUL after it. */
function nameIn(entry: Uint8Array): Uint8Array {
  const field = entry.subarray(ENTRY.name, ENTRY.name + ENTRY.longestName);
  return field.includes(0) ? field.subarray(0, field.indexOf(0)) : field;
}

function modified(evidence: string): ImageError {
  return new ImageError(
    `a modified Nachos wrote this disk: ${evidence}; only that Nachos can read it, or your own file system with --filesystem`,
  );
}
