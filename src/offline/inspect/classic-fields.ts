// The fields of a sector of a Nachos 3.4 disk.

import { decodeLatin1, viewOf } from "../../hal/bytes.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { DiskImage } from "../../hal/image.ts";
import type { SectorRole } from "../check/checker.ts";
import { sectorCountOf } from "./disk-contents.ts";
import { bitmapFields, type Field, field } from "./fields.ts";

const HEADER = { size: 0, count: 4, sectors: 8, mostSectors: 30 } as const;
const ENTRY = { header: 4, name: 8, longestName: 9, size: 20, count: 10 } as const;
const DIRECTORY_HEADER = 1;

export function classicFields(image: DiskImage, sector: number, role: SectorRole): Field[] {
  if (sector <= DIRECTORY_HEADER || role === "file header" || role === "damaged") return headerFields(image, sector);
  if (role === "free map") return bitmapFields(image.sector(sector), SECTOR_SIZE, "sector", 0);
  return role === "directory node" ? entryFields(image, sector) : [];
}

function headerFields(image: DiskImage, sector: number): Field[] {
  const view = viewOf(image.sector(sector));
  return [
    field(HEADER.size, 4, "length", view.getUint32(HEADER.size, true)),
    field(HEADER.count, 4, "sectors", view.getUint32(HEADER.count, true)),
    ...sectorsListedIn(image, sector).map((target, index) =>
      field(HEADER.sectors + 4 * index, 4, `sector ${index}`, target, ifOnDisk(image, target)),
    ),
  ];
}

/** The entries that start in this sector of the directory. One of them ends in the next. */
function entryFields(image: DiskImage, sector: number): Field[] {
  const sectors = sectorsListedIn(image, DIRECTORY_HEADER);
  const directory = Uint8Array.from(sectors.flatMap((each) => [...image.sector(each)]));
  const fields: Field[] = [];
  for (let entry = 0; entry < ENTRY.count; entry++) {
    const at = entry * ENTRY.size;
    if (sectors[Math.floor(at / SECTOR_SIZE)] !== sector || directory[at] === 0) continue;
    const header = viewOf(directory).getUint32(at + ENTRY.header, true);
    const [name] = decodeLatin1(directory, at + ENTRY.name, at + ENTRY.name + ENTRY.longestName).split("\0");
    const offset = at % SECTOR_SIZE;
    fields.push(
      field(offset, Math.min(ENTRY.size, SECTOR_SIZE - offset), "file", `"${name}"`, ifOnDisk(image, header)),
    );
  }
  return fields;
}

function sectorsListedIn(image: DiskImage, header: number): number[] {
  const view = viewOf(image.sector(header));
  const length = Math.min(view.getUint32(HEADER.count, true), HEADER.mostSectors);
  return Array.from({ length }, (_, index) => view.getUint32(HEADER.sectors + 4 * index, true));
}

function ifOnDisk(image: DiskImage, sector: number): number | undefined {
  return sector < sectorCountOf(image) ? sector : undefined;
}
