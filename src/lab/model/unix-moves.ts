// The moves of a random script that need a disk of version 2: links of both kinds, special files and attributes.

import type { AttributeChange, NewAttributes } from "../../fs/attributes.ts";
import type { Random } from "../../hal/random.ts";
import type { Call } from "./calls.ts";
import { close, link, lstat, open, put, read, remove, rename, type Script, symlink, write } from "./scripts.ts";

/** What is on such a disk at first, besides what is on any. */
export const UNIX_SETUP: Script = [
  symlink("a", "/s"),
  symlink("../b/../f", "/a/s"),
  symlink("/a/b", "/b/s"),
  link("/g", "/b/g"),
  { op: "mknod", path: "/a/g", type: "fifo" },
];

/** Ways into a directory that lead through a link, if it is still there. */
export const LINKED_DIRECTORIES = ["s/", "/s/", "/s/b/", "/b/s/", "/b/s/../"];

/** Some lead nowhere, some in a circle, and the longest takes several sectors. */
const TARGETS = [
  "f",
  "a",
  "/a",
  "b",
  "..",
  ".",
  "../a/",
  "/a/b",
  "/f",
  "/h",
  "s",
  "/s/s",
  "none",
  `${"./".repeat(150)}a`,
];
const SPECIAL_TYPES = ["fifo", "socket", "character device", "block device"] as const;
const TIMES = ["now", 0n, -1n, 2n ** 63n - 1n, -(2n ** 63n), 4_102_444_800_123_456_789n] as const;

export class UnixMoves {
  constructor(
    private readonly random: Random,
    /** Draws a path that other moves use too. */
    private readonly anyPath: () => string,
  ) {}

  anyCall(handle: string): Call {
    const { random } = this;
    const path = this.anyPath();
    return random.pick<() => Call>([
      () => link(path, this.anyPath()),
      () => link(random.pick(["/f", "/g", "/s"]), path),
      () => ({ ...symlink(random.pick(TARGETS), path), attributes: this.newAttributes() }),
      () => ({ op: "mknod", path, type: random.pick(SPECIAL_TYPES), attributes: this.newAttributes() }),
      () => ({ op: "mkdir", path, attributes: this.newAttributes() }),
      () => ({ op: "create", path, size: 0, attributes: this.newAttributes() }),
      () => ({ op: random.pick(["lstat", "readlink"] as const), path }),
      () => ({ op: "setAttributes", path, change: this.change(), followsLink: random.below(2) === 0 }),
      () => ({ op: "setAttributes", handle, change: this.change() }),
      () => ({ op: "stat", handle }),
    ])();
  }

  /** Something of any type is held open while it may lose its names. */
  heldNode(own: string): Script {
    const path = this.anyPath();
    const status: Call = { op: "stat", handle: own };
    const meanwhile = this.random.pick<Call>([remove(path), { op: "rmdir", path }, put(path, 10), lstat(path)]);
    const end = this.random.pick([[], [close(own)]]);
    const change: Call = { op: "setAttributes", handle: own, change: this.change() };
    return [{ op: "openNode", path, as: own }, meanwhile, change, status, ...end];
  }

  /** One file's names come and go in several directories, which no one lock covers, while it is open and changing. */
  namesOfOneFile(own: string): Script {
    const { random } = this;
    const [path = "", other = ""] = random.shuffled(["/g", "/b/g", "/a/n", "/a/b/n"]);
    return random.pick<() => Script>([
      () => [link(path, other)],
      () => [link(path, other), remove(path)],
      () => [remove(path), link(other, path)],
      () => [rename(path, other)],
      () => [lstat(path), { op: "setAttributes", path, change: this.change(), followsLink: true }],
      () => [open(path, own), write(own, random.below(300), random.between(1, 2500)), { op: "stat", handle: own }],
      () => [open(path, own), remove(path), read(own, 0, 500), close(own)],
      () => [put(path, random.below(300), random.below(1000))],
    ])();
  }

  private newAttributes(): NewAttributes {
    const { random } = this;
    const id = (): number => random.pick([0, 1000, 2 ** 32 - 2]);
    return random.pick([{}, { mode: random.below(0o10000), uid: id(), gid: id() }, { rdev: 2 ** 32 - 1 }]);
  }

  private change(): AttributeChange {
    const { random } = this;
    return random.pick([
      { mode: random.below(0o10000) },
      { uid: random.below(2 ** 32 - 1) },
      { uid: 1, gid: random.below(100) },
      { atimeNs: random.pick(TIMES), mtimeNs: random.pick(TIMES) },
      { mtimeNs: "now" },
      {},
    ]);
  }
}
