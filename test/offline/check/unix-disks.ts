// Version 2 disks to check and repair.

import { DiskImage } from "../../../src/index.ts";
import { boot } from "../../../src/kernel/kernel.ts";
import { randomBytes, text } from "../../support/kernel.ts";
import { latin1, populatedImage } from "./disks.ts";

export const LONG_TARGET = "../".repeat(100);

/** As the one in support/kernel.ts, with the kernel's internal calls too. */
function onImage(image, body, options = {}) {
  const kernel = boot(image, options);
  const result = kernel.run(body(kernel.fileSystem));
  kernel.halt();
  return result;
}

/** A clock that never shows the same time twice. */
export function tickingClock() {
  let now = 4_000_000_000_123_456_789n;
  return () => ++now;
}

export function unixImage(tracks, format = {}) {
  const image = DiskImage.blank(tracks);
  boot(image, { format: { log: format.log, skew: format.skew, unix: true } }).halt();
  return image;
}

/** What `populatedImage` has, and one of each thing that only version 2 can hold. */
export function populatedUnixImage(format = {}) {
  const image = populatedImage({}, unixImage(format.tracks ?? 7, format));
  const populate = function* (fileSystem) {
    yield* fileSystem.writeFile("/a/linked", randomBytes(200), { mode: 0o4750, uid: 1000, gid: 2 ** 32 - 2 });
    yield* fileSystem.link("/a/linked", "/a/b/second");
    yield* fileSystem.link("/a/linked", "/third");
    yield* fileSystem.symlink("a/b", "/short");
    yield* fileSystem.symlink(LONG_TARGET, "/long", { uid: 7 });
    yield* fileSystem.mknod("/pipe", "fifo", { mode: 0o600 });
    yield* fileSystem.mknod("/null", "character device", { rdev: 0x103 });
    yield* fileSystem.chmod("/a", 0o2711);
    yield* fileSystem.chown("/", 5, 6);
    yield* fileSystem.utimes("/a/b", -5n, 2n ** 62n);
  };
  onImage(image, populate, { clock: tickingClock() });
  return image;
}

/** Three groups, with the log moved to the last and a commit waiting in it. */
export function imageWithMovedLog() {
  const image = unixImage(80);
  const kernel = boot(image);
  const { fileSystem } = kernel;
  kernel.run(fileSystem.writeFile("/filler", randomBytes(2050 * 128)));
  for (let number = 0; number < 8; number++) {
    kernel.run(fileSystem.writeFile(`/late-${number}`, text(`late ${number}`)));
    kernel.run(fileSystem.sync());
  }
  return image.clone();
}

/** Every path with all that the kernel says of it. In place of its sector, each has the first path that leads there. */
export function treeOf(image) {
  return onImage(image.clone(), function* (fileSystem) {
    const tree = {};
    const firstPaths = new Map();
    const paths = ["/"];
    for (const path of paths) {
      const { sector, ...status } = yield* fileSystem.lstat(path);
      if (!firstPaths.has(sector)) firstPaths.set(sector, path);
      tree[path] = { ...status, firstPath: firstPaths.get(sector) };
      if (status.type === "file") tree[path].contents = latin1(yield* fileSystem.readFile(path));
      if (status.type === "symlink") tree[path].contents = yield* fileSystem.readlink(path);
      if (status.type !== "directory") continue;
      for (const { name } of yield* fileSystem.list(path)) paths.push(`${path === "/" ? "" : path}/${name}`);
    }
    return tree;
  });
}
