// The disk that the report shows when it is given none. It has every kind of metadata on it.

import type { FileSystem } from "../../fs/file-system.ts";
import { DiskImage } from "../../hal/image.ts";
import { boot } from "../../kernel/kernel.ts";
import { PAGING_PROGRAMS } from "../../lab/programs.ts";
import type { Op } from "../../threads/thread.ts";

const SIZES: Readonly<Record<string, number>> = {
  "/readme": 900,
  "/home/thesis.tex": 21_000,
  "/home/draft": 5000,
  "/home/photo.png": 30_000,
  "/home/notes/monday": 1500,
  "/home/notes/tuesday": 2600,
  "/home/notes/wednesday": 700,
  "/home/notes/thursday": 1900,
  "/home/notes/friday": 1100,
  "/home/notes/saturday": 400,
  "/home/notes/sunday": 1300,
  "/home/notes/a name too long to fit in its directory entry, so it has a sector of its own": 300,
  "/home/results.csv": 11_000,
};

export function sampleDisk(): DiskImage {
  const image = DiskImage.blank();
  const kernel = boot(image, { format: true });
  kernel.run(populate(kernel.fileSystem));
  kernel.halt();
  return image;
}

function* populate(fileSystem: FileSystem): Op {
  for (const path of ["/bin", "/home", "/home/notes"]) yield* fileSystem.mkdir(path);
  for (const { name, noff } of PAGING_PROGRAMS) yield* fileSystem.writeFile(`/bin/${name}`, noff);
  for (const [path, size] of Object.entries(SIZES)) yield* fileSystem.writeFile(path, new Uint8Array(size).fill(1));

  // Each piece between two holes is an extent, and so many of them need an index sector.
  yield* fileSystem.create("/sparse");
  const sparse = yield* fileSystem.open("/sparse");
  for (let piece = 0; piece < 30; piece++) yield* sparse.writeAt(new Uint8Array(256).fill(1), piece * 1024);
  yield* sparse.close();
  yield* fileSystem.remove("/home/draft");
}
