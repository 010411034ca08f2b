// Seeded scenarios in which threads make every sort of call on a few shared names.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { Random } from "../../hal/random.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { MAX_CACHE_SECTORS, MIN_CACHE_SECTORS } from "../../storage/block-cache.ts";
import type { Call, Data } from "./calls.ts";
import type { Scenario } from "./scenario.ts";

const HANDLES = ["x", "y", "z"];
/** Three of these fill a directory sector, and the second sort needs sectors of its own, so trees split and merge. */
const WIDE_NAMES = ["w".repeat(30), `${"w".repeat(29)}x`, "l".repeat(31), "m".repeat(255)];
/** It fits in the log, so it is atomic even on a disk with no room for a second copy. */
const LONGEST_WRITE_WHEN_TIGHT = 15 * SECTOR_SIZE;

export interface ScenarioShape {
  readonly mostThreads: number;
  readonly callsPerThread: number;
}

export function randomScenario(seed: number, { mostThreads, callsPerThread }: ScenarioShape): Scenario {
  const random = new Random(seed);
  const isTight = random.below(3) === 0;
  const calls = new CallMaker(random, isTight ? LONGEST_WRITE_WHEN_TIGHT : 40 * SECTOR_SIZE);
  const script = (): Call[] => [calls.open(), ...Array.from({ length: callsPerThread }, () => calls.any())];
  return {
    tracks: isTight ? 6 : random.pick([24, 32, 40]),
    log: random.below(4) > 0,
    setup: calls.setup(),
    freeSectors: isTight ? random.below(24) : undefined,
    scripts: Array.from({ length: random.between(Math.min(2, mostThreads), mostThreads) }, script),
    options: randomOptions(random),
  };
}

function randomOptions(random: Random): BootOptions {
  const mostlyOn = (): boolean => random.below(8) > 0;
  return {
    seed: random.below(2 ** 31),
    // With a flat latency, disk waits end among the other threads' work and not long after it.
    realism: random.below(2) === 0,
    cache: random.pick([MIN_CACHE_SECTORS, MIN_CACHE_SECTORS + 3, 16, 32, MAX_CACHE_SECTORS]),
    writeBehind: mostlyOn(),
    groupCommit: mostlyOn(),
    readAhead: mostlyOn(),
    scheduling: mostlyOn(),
    placement: mostlyOn(),
    scanResistance: mostlyOn(),
  };
}

class CallMaker {
  /** Each scenario leans towards names or towards contents, so that calls of one sort meet often. */
  private readonly percentOnHandles: number;

  constructor(
    private readonly random: Random,
    private readonly longestWrite: number,
  ) {
    this.percentOnHandles = random.pick([10, 50, 80]);
  }

  setup(): Call[] {
    const { random } = this;
    const directories = ["a", "b", "a/b"].map((path): Call => ({ op: "mkdir", path }));
    const files = ["f", "g", "a/f"].map((path): Call => ({ op: "writeFile", path, data: this.data() }));
    const crowd = Array.from({ length: random.pick([0, 0, 3, 9]) }, (_, index): Call => {
      return { op: "create", path: `${"w".repeat(29)}${index}`, size: 0 };
    });
    // Every other block written: enough extents to fill the header, or to spill into index sectors.
    const comb = Array.from({ length: random.pick([0, 0, 14, 30]) }, (_, index): Call => {
      return { op: "write", handle: "x", data: { length: SECTOR_SIZE, seed: index }, at: 2 * index * SECTOR_SIZE };
    });
    const combed: Call[] = [{ op: "create", path: "h", size: 0 }, { op: "open", path: "h", as: "x" }, ...comb];
    return [...directories, ...files, ...crowd, ...combed, { op: "close", handle: "x" }];
  }

  open(): Call {
    return { op: "open", path: this.random.pick(["/f", "/h", "/h", this.filePath()]), as: this.random.pick(HANDLES) };
  }

  any(): Call {
    return this.random.below(100) < this.percentOnHandles ? this.onHandle() : this.onPath();
  }

  private onPath(): Call {
    return this.random.pick<() => Call>([
      () => this.open(),
      () => ({ op: "create", path: this.filePath(), size: this.random.pick([0, 0, 300]) }),
      () => ({ op: "writeFile", path: this.filePath(), data: this.data() }),
      () => ({ op: "remove", path: this.filePath() }),
      () => ({ op: "mkdir", path: this.directoryPath() }),
      () => ({ op: "rmdir", path: this.directoryPath() }),
      () => ({ op: "chdir", path: this.directoryPath() }),
      () => ({ op: "list", path: this.directoryPath() }),
      () => ({ op: "stat", path: this.random.pick([this.filePath(), this.directoryPath()]) }),
      () => ({ op: "rename", path: this.filePath(), to: this.filePath() }),
      () => ({ op: "rename", path: this.directoryPath(), to: this.directoryPath() }),
      () => ({ op: this.random.pick(["cwd", "sync"] as const) }),
    ])();
  }

  private onHandle(): Call {
    const handle = this.random.pick(HANDLES);
    return this.random.pick<() => Call>([
      () => ({ op: "read", handle, count: this.size() }),
      () => ({ op: "read", handle, count: 2 * this.longestWrite, at: this.random.pick([0, this.position()]) }),
      () => ({ op: "write", handle, data: this.data() }),
      () => ({ op: "write", handle, data: this.data(), at: this.position() }),
      () => ({ op: "write", handle, data: this.data(), at: 0 }),
      () => ({ op: this.random.pick(["seek", "truncate"] as const), handle, to: this.position() }),
      () => ({ op: this.random.pick(["length", "close"] as const), handle }),
    ])();
  }

  private filePath(): string {
    return this.pathTo(this.random.pick(["f", "f", "g", "h", this.random.pick([...WIDE_NAMES, "a", "f/"])]));
  }

  private directoryPath(): string {
    return this.pathTo(this.random.pick(["a", "a", "b", "b", this.random.pick(["c", ".", "..", "f", "b/"])]));
  }

  private pathTo(name: string): string {
    return this.random.pick(["", "", "", "/", "/", "a/", "/a/", "/b/", "/a/b/", "../", "b/../"]) + name;
  }

  private data(): Data {
    return { length: this.size(), seed: this.random.below(1000) };
  }

  private size(): number {
    return this.random.below(this.random.pick([20, 400, this.longestWrite]));
  }

  private position(): number {
    const position = this.random.below(this.random.pick([300, 3000, 9000]));
    return this.random.pick([position, position - (position % SECTOR_SIZE)]);
  }
}
