// Seeded scripts. A script is a series of moves, each one call or a short run of them. A scenario draws its moves from
// only a few sorts, so that calls of one sort meet often.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { Random } from "../../hal/random.ts";
import type { Call } from "./calls.ts";
import { noise } from "./contents.ts";
import {
  close,
  create,
  mkdir,
  open,
  put,
  remove,
  rename,
  type Script,
  sync,
  times,
  truncate,
  write,
} from "./scripts.ts";

import { LINKED_DIRECTORIES, UnixMoves } from "./unix-moves.ts";

export const LARGE_FILES = ["/p", "/b/q", "/a/b/r"];

const SHARED_HANDLES = ["x", "y", "z"];
/** Three of these fill a directory sector, and the second sort needs sectors of its own, so trees split and merge. */
const WIDE_NAMES = ["w".repeat(30), `${"w".repeat(29)}x`, `${"w".repeat(29)}1`, "l".repeat(31), "m".repeat(255)];
const LONGEST_WRITE = 40 * SECTOR_SIZE;

/** `own` is a handle that no other thread uses. */
type Move = (own: string) => Script;

export class ScriptMaker {
  private readonly moves: readonly Move[];
  private readonly percentSynced: number;

  constructor(
    private readonly random: Random,
    private readonly largeBlocks: number,
    private readonly isUnix: boolean,
  ) {
    const unix = new UnixMoves(random, () => random.pick([this.filePath(), this.filePath(), this.directoryPath()]));
    const onPath: Move = () => [
      isUnix && random.below(5) < 2 ? unix.anyCall(random.pick(SHARED_HANDLES)) : this.onPath(),
    ];
    const onHandle: Move = () => [this.onHandle()];
    const large: Move = (own) => this.largeCall(own);
    const patterns: Move[] = [
      (own) => this.overwritesInOrder(own),
      (own) => this.holesInAnyOrder(own),
      (own) => this.acrossEdgeOfHole(own),
      (own) => this.temporaryFile(own),
      (own) => this.spaceUsedAgain(own),
      () => this.crowdOfNames(),
      () => this.movingDirectories(),
    ];
    const names: Move = (own) => unix.namesOfOneFile(own);
    if (isUnix) patterns.push(names, names, names, (own) => unix.heldNode(`${own} node`));
    const [first, second] = [random.pick(patterns), random.pick(patterns)];
    const mixes = [
      [onPath, onPath, onPath, onPath, onPath, onHandle],
      [onPath, onHandle],
      [onPath, onHandle, onHandle, onHandle, onHandle],
      [first, second, onPath, onHandle],
      [first, first, second],
    ];
    this.moves = largeBlocks > 0 ? [large, large, large, random.pick([large, first]), onPath] : random.pick(mixes);
    this.percentSynced = random.pick([0, 0, 5, 20, 50]);
  }

  script(thread: number, calls: number): Script {
    const { random } = this;
    const script = [this.open()];
    // Large calls take most of the time, so there are fewer of them.
    const wanted = this.largeBlocks > 0 ? calls / 2 : calls;
    while (script.length <= wanted) {
      for (const call of random.pick(this.moves)(`own ${thread}`)) {
        script.push(call);
        if (call.op !== "open" && random.below(100) < this.percentSynced) script.push(sync);
      }
    }
    return script;
  }

  private onPath(): Call {
    const { random } = this;
    return random.pick<() => Call>([
      () => this.open(),
      () => create(this.filePath(), random.pick([0, 0, 300])),
      () => ({ op: "writeFile", path: this.filePath(), data: this.data(), exclusive: random.below(5) === 0 }),
      () => remove(this.filePath()),
      () => mkdir(this.directoryPath()),
      () => ({ op: "rmdir", path: this.directoryPath() }),
      () => ({ op: "chdir", path: this.directoryPath() }),
      () => ({ op: "list", path: this.directoryPath() }),
      () => ({ op: "stat", path: random.pick([this.filePath(), this.directoryPath()]) }),
      () => rename(this.filePath(), this.filePath()),
      () => rename(this.directoryPath(), this.directoryPath()),
      () => random.pick<Call>([{ op: "cwd" }, sync]),
    ])();
  }

  private onHandle(): Call {
    const { random } = this;
    const handle = random.pick(SHARED_HANDLES);
    return random.pick<() => Call>([
      () => ({ op: "read", handle, count: this.size() }),
      () => this.readBack(handle, random.pick([0, this.position()])),
      () => ({ op: "write", handle, data: this.data() }),
      () => this.write(handle, this.position(), this.size()),
      () => this.write(handle, 0, this.size()),
      () => ({ op: random.pick(["seek", "truncate"] as const), handle, to: this.position() }),
      () => ({ op: random.pick(["length", "close"] as const), handle }),
    ])();
  }

  /** Calls that compete for space, and small ones that must not suffer for it. */
  private largeCall(own: string): Script {
    const { random } = this;
    const path = random.pick(LARGE_FILES);
    const size = this.largeBlocks * SECTOR_SIZE;
    const inFile = (...calls: Script): Script => [open(path, own), ...calls, ...(random.below(2) ? [close(own)] : [])];
    return random.pick<() => Script>([
      () => inFile(this.write(own, 0, size)),
      () => inFile(this.write(own, 0, size), this.write(own, 0, size)),
      () => inFile(this.write(own, random.below(size / 4), random.between(size / 2, size))),
      () => inFile(this.write(own, random.pick([0, 60]), random.between(22, 28) * SECTOR_SIZE)),
      () => inFile(random.pick([this.readBack(own, 0), truncate(own, random.below(size))])),
      () => [
        put(random.pick([path, this.filePath(), random.pick(WIDE_NAMES)]), random.between(size / 2, size), this.seed()),
      ],
      () => [put(this.filePath(), random.below(200), this.seed())],
      () => [random.pick([remove(path), rename(path, random.pick(LARGE_FILES))])],
    ])();
  }

  private overwritesInOrder(own: string): Script {
    const { random } = this;
    const size = random.pick([50, SECTOR_SIZE, SECTOR_SIZE, 2 * SECTOR_SIZE, 300]);
    const from = random.pick([0, 0, this.position()]);
    const path = random.pick(["/f", "/g", "/h", this.largeBlocks > 0 ? "/p" : "/filler"]);
    return [open(path, own), ...times(random.between(3, 10), (index) => [this.write(own, from + index * size, size)])];
  }

  private holesInAnyOrder(own: string): Script {
    const { random } = this;
    const path = random.pick(["/h", "/sparse"]);
    const blocks = random.pick([8, 30, 70]);
    const fill = (): Script => [this.write(own, random.below(blocks) * SECTOR_SIZE, random.pick([10, SECTOR_SIZE]))];
    return [create(path, blocks * SECTOR_SIZE), open(path, own), ...times(random.between(2, 8), fill)];
  }

  /** In the comb, every other block is a hole. */
  private acrossEdgeOfHole(own: string): Script {
    const { random } = this;
    const across = (): Script => {
      const at = random.between(1, 60) * SECTOR_SIZE - random.pick([SECTOR_SIZE, random.between(1, SECTOR_SIZE)]);
      return [this.write(own, at, random.pick([SECTOR_SIZE + 1, 2 * SECTOR_SIZE, 3 * SECTOR_SIZE]))];
    };
    return [open("/h", own), ...times(random.between(1, 3), across)];
  }

  private temporaryFile(own: string): Script {
    const { random } = this;
    const writes = times(random.between(1, 5), () => [this.write(own, random.pick([0, this.position()]), this.size())]);
    const end = random.pick([[], [close(own)], [truncate(own, this.position()), this.readBack(own, 0)]]);
    return [{ op: "openTemporary", as: own }, ...writes, this.readBack(own, 0), ...end];
  }

  /** Blocks that were changed, and may be in the log, are freed and go to another file. */
  private spaceUsedAgain(own: string): Script {
    const { random } = this;
    const [path = "", other = ""] = random.shuffled(["/f", "/g", "/h", "/a/f"]);
    const changed = [open(path, own), this.write(own, random.below(300), random.between(1, 300)), sync];
    const freed = random.pick([[close(own), remove(path)], [remove(path), close(own)], [truncate(own, 0)]]);
    return [...changed, ...freed, put(other, this.size(), this.seed())];
  }

  private crowdOfNames(): Script {
    const { random } = this;
    const name = (): string => `/${"w".repeat(random.pick([29, 29, 29, 40, 200]))}${random.below(20)}`;
    const move = random.pick([create, remove, remove, (path: string): Call => rename(path, name())]);
    return times(random.between(2, 6), () => [move(name())]);
  }

  /** Each call's path leads through directories that the others move. */
  private movingDirectories(): Script {
    const { random } = this;
    const [from = "", to = ""] = random.shuffled(["/a", "/c"]);
    const path = `${from}/${random.pick(["", "b/"])}${random.pick(["f", "g"])}`;
    return random.pick<() => Script>([
      () => [rename(from, to), { op: "list", path: random.pick([to, `${to}/b`]) }],
      () => [random.pick([create(path), mkdir(path), put(path, this.size(), this.seed())])],
      () => [random.pick<Call>([remove(path), { op: "rmdir", path }, rename(path, "/g"), rename("/g", path)])],
    ])();
  }

  private open(): Call {
    return open(this.random.pick(["/f", "/h", "/h", this.filePath()]), this.random.pick(SHARED_HANDLES));
  }

  private write(handle: string, at: number, length: number): Call {
    return write(handle, at, length, this.seed());
  }

  private readBack(handle: string, at: number): Call {
    return { op: "read", handle, count: 2 * LONGEST_WRITE, at };
  }

  private filePath(): string {
    return this.pathTo(this.random.pick(["f", "f", "g", "h", this.random.pick([...WIDE_NAMES, "a", "f/"])]));
  }

  private directoryPath(): string {
    return this.pathTo(this.random.pick(["a", "a", "b", "b", this.random.pick(["c", ".", "..", "f", "b/"])]));
  }

  private pathTo(name: string): string {
    const { random } = this;
    if (this.isUnix && random.below(5) === 0) return random.pick(LINKED_DIRECTORIES) + name;
    if (this.isUnix && random.below(8) === 0) return random.pick(["s", "/s", "/s/", "/a/s", "/b/s"]);
    return this.random.pick(["", "", "", "/", "/", "a/", "/a/", "/b/", "/a/b/", "../", "b/../"]) + name;
  }

  private data(): Uint8Array {
    return noise(this.size(), this.seed());
  }

  private seed(): number {
    return this.random.below(2 ** 30);
  }

  private size(): number {
    return this.random.below(this.random.pick([20, 400, LONGEST_WRITE]));
  }

  private position(): number {
    const position = this.random.below(this.random.pick([300, 3000, 9000]));
    return this.random.pick([position, position - (position % SECTOR_SIZE)]);
  }
}
