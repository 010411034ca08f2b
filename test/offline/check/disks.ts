// Disks to check and repair, and ways to damage them.

import { expect } from "bun:test";
import { encodeNode, NodeView } from "../../../src/fs/directories/directory-node.ts";
import { decodeExtents, encodeExtents } from "../../../src/fs/files/extent-list.ts";
import { FREE_MAP_START } from "../../../src/fs/layout.ts";
import { boot, PowerFailure } from "../../../src/index.ts";
import { checkImage, examine } from "../../../src/offline/check/checker.ts";
import { repairImage } from "../../../src/offline/rebuild.ts";
import { seal } from "../../../src/storage/checksum.ts";
import { sectorOfBlock } from "../../../src/storage/geometry.ts";
import { formattedImage, onImage, randomBytes, text } from "../../support/kernel.ts";

export const LONG_NAME = `long-${"é".repeat(120)}`;
export const WIDE_NAMES = Array.from({ length: 14 }, (_, index) => `${"w".repeat(27)}-${10 + index}`);

/**
 * A small disk with one of everything: /wide is a tree three levels high, /scattered has two index sectors, /sparse
 * has holes, and /removed has left its header behind.
 */
export function populatedImage(format = {}, image = formattedImage({ tracks: 6, ...format })) {
  onImage(image, function* (fileSystem) {
    for (const path of ["/a", "/a/b", "/a/b/empty", "/wide"]) yield* fileSystem.mkdir(path);
    yield* fileSystem.writeFile("/a/one", randomBytes(300));
    yield* fileSystem.writeFile("/a/two", randomBytes(256));
    yield* fileSystem.writeFile("/a/b/deep", randomBytes(130));
    yield* fileSystem.writeFile(`/a/b/${LONG_NAME}`, text("under a long name"));
    for (const name of WIDE_NAMES) yield* fileSystem.writeFile(`/wide/${name}`, text(name));
    const everyOtherBlock = Array.from({ length: 32 }, (_, index) => index * 256);
    yield* writeSparse(fileSystem, "/scattered", everyOtherBlock);
    yield* writeSparse(fileSystem, "/sparse", [1000, 5000], 9000);
    yield* fileSystem.writeFile("/removed", text("removed on purpose"));
    yield* fileSystem.sync();
    yield* fileSystem.remove("/removed");
  });
  return image;
}

function* writeSparse(fileSystem, path, positions, size = 0) {
  yield* fileSystem.create(path, size);
  const file = yield* fileSystem.open(path);
  for (const position of positions) yield* file.writeAt(randomBytes(128, position), position);
  yield* file.close();
}

/** What the disk holds after a power failure at each write of `body` in turn. */
export function* crashesOf(image, body) {
  for (let crashAfter = 0; ; crashAfter++) {
    const crashed = image.clone();
    try {
      onImage(crashed, body, { crashAfter });
      return;
    } catch (error) {
      if (!(error instanceof PowerFailure)) throw error;
    }
    yield crashed;
  }
}

/** The physical sectors of each committed slot and of its home. */
export function committedSlots(image) {
  const { log, survey } = examine(image);
  return log.slots.map(({ block, home }) => ({ slot: survey.disk.sectorOf(block), home: survey.disk.sectorOf(home) }));
}

/** The populated disk at each crash point at which a rename, an overwrite and a new file are committed in the log. */
export function imagesWithCommittedLog(start = populatedImage()) {
  const crashes = crashesOf(start, function* (fileSystem) {
    yield* fileSystem.rename("/a/two", "/a/b/moved");
    yield* fileSystem.writeFile("/new", randomBytes(200));
    const file = yield* fileSystem.open("/a/one");
    yield* file.write(text("overwritten"));
    yield* file.close();
  });
  return [...crashes].filter((image) => committedSlots(image).length > 0);
}

/** Leaves a removed file that was still open, a temporary file and a removed working directory on the orphan list. */
export function leaveOrphans(image) {
  const kernel = boot(image);
  const { fileSystem } = kernel;
  kernel.run(fileSystem.open("/scattered"));
  kernel.run(fileSystem.remove("/scattered"));
  kernel.run(kernel.run(fileSystem.openTemporary()).write(text("swap")));
  kernel.run(fileSystem.chdir("/a/b/empty"));
  kernel.run(fileSystem.rmdir("/a/b/empty"));
  kernel.run(fileSystem.sync());
  return image;
}

/** Every path as the kernel reads it from a copy: a file's bytes, a character each; null for a directory; or else its type. */
export function contentsOf(image) {
  return onImage(image.clone(), function* (fileSystem) {
    const contents = {};
    const directories = [""];
    for (const directory of directories) {
      for (const { name, type } of yield* fileSystem.list(`${directory}/`)) {
        const path = `${directory}/${name}`;
        if (type === "directory") directories.push(path);
        contents[path] =
          type === "file" ? latin1(yield* fileSystem.readFile(path)) : type === "directory" ? null : { type };
      }
    }
    return contents;
  });
}

export const latin1 = (bytes) => Buffer.from(bytes).toString("latin1");

/** Repairs a disk, and expects the result to check clean and the original to be as it was. */
export function repaired(image) {
  const before = image.clone();
  const repair = repairImage(image);
  expect(Buffer.compare(image.bytes, before.bytes)).toBe(0);
  expect(checkImage(repair.image).problems).toEqual([]);
  return { ...repair, contents: contentsOf(repair.image) };
}

/** Plants faults. Those made by `edit` and the methods built on it have the right checksum. */
export class Saboteur {
  constructor(image) {
    this.image = image;
    this.report = checkImage(image);
    this.layout = this.report.layout;
  }

  sectorOf(block) {
    return sectorOfBlock(block, this.layout);
  }

  /** The blocks that had this role before any damage, in block order. */
  blocks(role, path) {
    const blocks = this.report.sectors.keys().filter((block) => {
      const use = this.report.sectors[this.sectorOf(block)];
      return use.role === role && use.path === path;
    });
    return [...blocks];
  }

  header(path) {
    return this.blocks("file header", path)[0] ?? this.blocks("directory header", path)[0];
  }

  /** In key order. */
  leaves(block) {
    const { height, records } = NodeView.of(this.layout, this.open(block)).decode();
    return height === 0 ? [block] : records.flatMap((record) => this.leaves(record.block));
  }

  /** The block that a header, index sector or part of a name leads to. */
  next(block) {
    return this.layout.field.next.get(this.open(block));
  }

  open(block) {
    const bytes = this.image.sector(this.sectorOf(block));
    return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
  }

  // Each of the following returns the block that it changed.

  zero(block) {
    this.open(block).bytes.fill(0);
    return block;
  }

  edit(block, change) {
    const sector = this.open(block);
    change(sector);
    seal(sector, block);
    return block;
  }

  set(block, field, value) {
    return this.edit(block, (sector) => this.layout.field[field].set(sector, value));
  }

  editRecord(block, position, change) {
    const { height, records } = NodeView.of(this.layout, this.open(block)).decode();
    const changed = records.with(position, { ...records.at(position), ...change });
    return this.edit(block, (sector) => encodeNode(this.layout, sector, { height, records: changed }));
  }

  editExtent(block, position, change) {
    const extents = decodeExtents(this.layout, this.open(block));
    const changed = extents.with(position, { ...extents.at(position), ...change });
    return this.edit(block, (sector) => encodeExtents(this.layout, sector, changed, this.next(block)));
  }

  /** Returns the block whose bit it flipped. */
  flipMapBit(block) {
    const bit = block - this.layout.dataStart;
    this.edit(FREE_MAP_START, ({ bytes }) => {
      bytes[bit >> 3] ^= 1 << (bit & 7);
    });
    return block;
  }
}
