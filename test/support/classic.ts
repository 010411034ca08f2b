import { Random } from "../../src/hal/random.ts";
import { DiskImage } from "../../src/index.ts";

/**
 * A disk as Nachos 3.4 would write it, with garbage wherever that may leave some. `files` are [name, contents] pairs;
 * a name is text or bytes. Sectors are given out in order: the first file's header is sector 5.
 */
export function classicImage(files) {
  const image = DiskImage.blank();
  const random = new Random(files.length);
  image.bytes.set(random.bytes(image.bytes.length - 4), 4);
  let nextSector = 5;

  function store(headerSector, firstSector, contents) {
    const header = Buffer.from(image.sector(headerSector));
    const count = Math.ceil(contents.length / 128);
    header.writeUInt32LE(contents.length, 0);
    header.writeUInt32LE(count, 4);
    for (let index = 0; index < count; index++) {
      header.writeUInt32LE(firstSector + index, 8 + 4 * index);
      image.writeSector(firstSector + index, contents.subarray(index * 128, (index + 1) * 128));
    }
    image.writeSector(headerSector, header);
    return count;
  }

  const directory = Buffer.from(random.bytes(200));
  for (let entry = 0; entry < 10; entry++) directory[entry * 20] = Number(entry < files.length);
  for (const [entry, [name, contents]] of files.entries()) {
    directory.writeUInt32LE(nextSector, entry * 20 + 4);
    directory.set([...Buffer.from(name), 0].slice(0, 9), entry * 20 + 8);
    nextSector += 1 + store(nextSector, nextSector + 1, contents);
  }
  const freeMap = new Uint8Array(128);
  for (let sector = 0; sector < nextSector; sector++) freeMap[sector >> 3] |= 1 << (sector & 7);
  store(0, 2, freeMap);
  store(1, 3, directory);
  return image;
}
