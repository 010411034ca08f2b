// Reads disks written by unmodified Nachos 3.4. docs/disk-format.md describes them.

import { concatBytes, viewOf } from "../hal/bytes.ts";
import { SECTORS_PER_TRACK, STANDARD_TRACKS, sectorsFor } from "../hal/disk-timing.ts";
import { type DiskImage, ImageError } from "../hal/image.ts";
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
  /** In the order of the directory. */
  readonly files: ClassicFile[];
  readonly totalSectors: number;
  /** By the disk's own free map. */
  readonly freeSectors: number;
}

/** One of the two fixed headers is enough, so that a damaged classic disk is still known for what it is. */
export function isClassicImage(image: DiskImage): boolean {
  return hasHeaderOf(image, FREE_MAP) || hasHeaderOf(image, DIRECTORY);
}

/** Throws an ImageError if the disk is not a classic one, or is damaged. */
export function readClassic(image: DiskImage): ClassicDisk {
  if (!isClassicImage(image)) throw new ImageError("not a classic Nachos disk");
  if (image.tracks !== STANDARD_TRACKS) {
    throw new ImageError(`a classic Nachos disk has ${STANDARD_TRACKS} tracks, but this image has ${image.tracks}`);
  }
  const reader = new ClassicReader(image);
  const freeMap = reader.readSystemFile(FREE_MAP);
  const directory = reader.readSystemFile(DIRECTORY);

  const files = new Map<string, ClassicFile>();
  for (let at = 0; at < directory.length; at += ENTRY.size) {
    const entry = directory.subarray(at, at + ENTRY.size);
    if (entry[ENTRY.inUse] === 0) continue;
    const sector = viewOf(entry).getUint32(ENTRY.header, true);
    const name = safeName(nameIn(entry), sector, files);
    files.set(name, { name, sector, contents: reader.readFile(sector, JSON.stringify(name)) });
  }
  return { files: [...files.values()], totalSectors: TOTAL_SECTORS, freeSectors: countClearBits(freeMap) };
}

class ClassicReader {
  /** With no checksums, a sector that is met twice is one of the few signs of damage. */
  private readonly met = new Set<number>();

  constructor(private readonly image: DiskImage) {}

  readSystemFile(file: SystemFile): Uint8Array {
    if (!hasHeaderOf(this.image, file)) throw damage(`sector ${file.header} is not the header of ${file.name}`);
    return this.readFile(file.header, file.name);
  }

  readFile(headerSector: number, owner: string): Uint8Array {
    const header = viewOf(this.readSector(headerSector, owner));
    const size = header.getUint32(HEADER.size, true);
    const count = header.getUint32(HEADER.sectorCount, true);
    if (count > HEADER.mostSectors || count !== sectorsFor(size)) {
      throw damage(`the header of ${owner}, in sector ${headerSector}, gives it ${size} bytes in ${count} sectors`);
    }
    const sectors = Array.from({ length: count }, (_, index) => header.getUint32(HEADER.sectors + 4 * index, true));
    return concatBytes(sectors.map((sector) => this.readSector(sector, owner))).slice(0, size);
  }

  private readSector(sector: number, owner: string): Uint8Array {
    if (sector >= TOTAL_SECTORS) throw damage(`${owner} uses sector ${sector}, which is outside the disk`);
    if (this.met.has(sector)) throw damage(`${owner} uses sector ${sector}, which is in use already`);
    this.met.add(sector);
    return sectorBytes(this.image, sector);
  }
}

function hasHeaderOf(image: DiskImage, { header, size }: SystemFile): boolean {
  const view = viewOf(sectorBytes(image, header));
  return view.getUint32(HEADER.size, true) === size && view.getUint32(HEADER.sectorCount, true) === sectorsFor(size);
}

/** A name of the full length needs no NUL after it. */
function nameIn(entry: Uint8Array): Uint8Array {
  const field = entry.subarray(ENTRY.name, ENTRY.name + ENTRY.longestName);
  return field.includes(0) ? field.subarray(0, field.indexOf(0)) : field;
}

function countClearBits(bytes: Uint8Array): number {
  let count = 0;
  for (const byte of bytes) for (let bit = 0; bit < 8; bit++) if ((byte & (1 << bit)) === 0) count++;
  return count;
}

function damage(problem: string): ImageError {
  return new ImageError(`the classic Nachos disk is damaged: ${problem}`);
}
