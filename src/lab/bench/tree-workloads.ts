// Workloads on many small files: a source tree, after the Andrew benchmark, and a mail spool, after PostMark.

import type { FileSystem } from "../../fs/file-system.ts";
import { concatBytes, toHex } from "../../hal/bytes.ts";
import { sectorsFor } from "../../hal/disk-timing.ts";
import { Random } from "../../hal/random.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Op } from "../../threads/thread.ts";
import { verify } from "../performance-test.ts";
import { type Job, transferTicks, verifyFiles, type Workload } from "./workload.ts";

/** By path from the tree's top, which is "". A directory has no contents, and comes before all that it holds. */
type Tree = ReadonlyMap<string, Uint8Array | undefined>;

export interface TreeShape {
  readonly directories: number;
  readonly files: number;
  readonly largestFile: number;
}

/** Depth first and unsorted, as an archive has them. */
function randomTree(seed: number, { directories, files, largestFile }: TreeShape): Tree {
  const random = new Random(seed);
  const children = new Map<string, string[]>([["", []]]);
  for (let made = 1; made < directories + files; made++) {
    const parent = random.pick([...children.keys()]);
    const path = `${parent}/${toHex(random.bytes(4))}`;
    children.get(parent)?.push(path);
    if (made < directories) children.set(path, []);
  }
  const tree = new Map<string, Uint8Array | undefined>();
  function add(path: string): void {
    tree.set(path, children.has(path) ? undefined : random.bytes(random.between(50, largestFile)));
    for (const child of random.shuffled(children.get(path) ?? [])) add(child);
  }
  add("");
  return tree;
}

/** Reads every file in the order of `list`, and copies it too if given somewhere to put it. */
function* readTree(fileSystem: FileSystem, tree: Tree, top: string, copy?: string, path: string = ""): Op {
  if (copy) yield* fileSystem.mkdir(copy + path);
  for (const { name, type } of yield* fileSystem.list(top + path)) {
    const child = `${path}/${name}`;
    if (type === "directory") {
      yield* readTree(fileSystem, tree, top, copy, child);
      continue;
    }
    const contents = yield* fileSystem.readFile(top + child);
    verify(top + child, contents, tree.get(child) ?? new Uint8Array());
    if (copy) yield* fileSystem.writeFile(copy + child, contents);
  }
}

function sectorsOf(contents: Uint8Array | undefined): number {
  return 1 + sectorsFor(contents?.length ?? 0);
}

export function treeJob(seed: number, task: "unpack" | "read" | "copy", shape: TreeShape): Job {
  const tree = randomTree(seed, shape);
  function* unpack({ fileSystem }: Kernel): Op {
    for (const [path, contents] of tree) {
      yield* contents ? fileSystem.writeFile(`tree${path}`, contents) : fileSystem.mkdir(`tree${path}`);
    }
  }
  const read = ({ fileSystem }: Kernel): Op => readTree(fileSystem, tree, "tree");
  const floor = (): number => transferTicks([...tree.values()].reduce((sum, file) => sum + sectorsOf(file), 0));
  if (task === "unpack") return { run: unpack, verify: read, floor };
  if (task === "read") return { prepare: unpack, run: read, floor };
  return {
    tracks: 40,
    prepare: unpack,
    run: ({ fileSystem }) => readTree(fileSystem, tree, "tree", "copy"),
    verify: ({ fileSystem }) => readTree(fileSystem, tree, "copy"),
    floor: () => 2 * floor(),
  };
}

/** The spool starts halfway between `fewest` and `most` files, and stays between them. */
export function mailSpoolJob(seed: number, fewest: number, most: number, rounds: number): Job {
  const random = new Random(seed);
  const files = new Map<string, Uint8Array>();
  let [made, sectorsMoved] = [0, 0];

  function* deliver(fileSystem: FileSystem): Op {
    const [path, contents] = [`spool/m${made++}`, random.bytes(random.between(100, 1000))];
    files.set(path, contents);
    sectorsMoved += sectorsOf(contents);
    yield* fileSystem.writeFile(path, contents);
  }
  function* remove(fileSystem: FileSystem): Op {
    const path = random.pick([...files.keys()]);
    files.delete(path);
    sectorsMoved++;
    yield* fileSystem.remove(path);
  }
  function* readOrAppend(fileSystem: FileSystem): Op {
    const [path, contents] = random.pick([...files]);
    const added = random.below(2) === 0 ? undefined : random.bytes(random.between(1, 200));
    sectorsMoved += sectorsOf(added ?? contents);
    if (!added) return verify(path, yield* fileSystem.readFile(path), contents);
    files.set(path, concatBytes([contents, added]));
    const file = yield* fileSystem.open(path);
    yield* file.writeAt(added, contents.length);
    yield* file.close();
  }
  return {
    operations: rounds,
    *prepare({ fileSystem }): Op {
      yield* fileSystem.mkdir("spool");
      while (files.size < (fewest + most) / 2) yield* deliver(fileSystem);
      sectorsMoved = 0;
    },
    *run({ fileSystem }): Op {
      for (let round = 0; round < rounds; round++) {
        const delivers = files.size === fewest || (files.size < most && random.below(2) === 0);
        yield* delivers ? deliver(fileSystem) : remove(fileSystem);
        yield* readOrAppend(fileSystem);
      }
    },
    verify: (kernel) => verifyFiles(kernel, files),
    floor: () => transferTicks(sectorsMoved),
  };
}

const SOURCE_TREE: TreeShape = { directories: 15, files: 70, largestFile: 1150 };

export const TREE_WORKLOADS: readonly Workload[] = [
  {
    name: "unpack-tree",
    description: "make 15 directories and 70 files of 50 to 1,150 bytes, depth first",
    job: (seed) => treeJob(seed, "unpack", SOURCE_TREE),
  },
  { name: "read-tree", description: "read every file of that tree", job: (seed) => treeJob(seed, "read", SOURCE_TREE) },
  { name: "copy-tree", description: "copy that tree, on 40 tracks", job: (seed) => treeJob(seed, "copy", SOURCE_TREE) },
  {
    name: "mail-spool",
    description: "500 rounds of a create or a remove, then a read or an append, among 60 to 100 files",
    job: (seed) => mailSpoolJob(seed, 60, 100, 500),
  },
];
