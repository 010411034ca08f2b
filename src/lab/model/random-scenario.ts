// Seeded scenarios: a disk, the switches, and threads that meet on a few shared names.

import { BLOCKS_PER_MAP_SECTOR } from "../../fs/layout.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { Random } from "../../hal/random.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { MAX_CACHE_SECTORS, MIN_CACHE_SECTORS } from "../../storage/block-cache.ts";
import { PLOTS, type Props, randomProps, UNIX_PLOTS } from "./plots.ts";
import { LARGE_FILES, ScriptMaker } from "./random-scripts.ts";
import type { DiskPlan, Scenario, Version } from "./scenario.ts";
import { close, comb, create, mkdir, open, put, remove, type Script, times, write } from "./scripts.ts";
import { UNIX_SETUP } from "./unix-moves.ts";

export interface ScenarioShape {
  readonly mostThreads: number;
  readonly callsPerThread: number;
}

export interface RandomDisk extends DiskPlan {
  /** The size of each of the LARGE_FILES, or 0 if the disk has none. */
  readonly largeBlocks: number;
  /** Set if the disk is one for plots. */
  readonly props: Props | undefined;
}

/** Plots come by turns and not by chance, so that even a short run of seeds has every one. */
export const DISKS_PER_PLOT_DISK = 3;
const GROUP_TRACKS = 32;

/** Unless one is given, the versions take turns, two seeds at a time. */
export function randomDisk(seed: number, version: Version = seed % 4 < 2 ? 1 : 2): RandomDisk {
  const random = new Random(~seed);
  const disk = diskOfOneGroup(random, seed, version === 2);
  return disk.unix && random.below(3) === 0 ? spreadOverGroups(disk, random) : disk;
}

/**
 * Ballast between the parts of the set-up puts the files in different groups, so that the log has reason to move, and a
 * commit has several sectors of the free map. Most of it is removed again, since every run has to read what is left.
 */
function spreadOverGroups(disk: RandomDisk, random: Random): RandomDisk {
  const isTight = disk.freeSectors !== undefined;
  const groups = random.between(2, isTight ? 3 : 5);
  const paths = Array.from({ length: groups - 1 }, (_, index) => `/ballast ${index}`);
  const setup = [...disk.setup];
  for (const path of paths) {
    const blocks = BLOCKS_PER_MAP_SECTOR + random.between(-100, 20);
    setup.splice(random.below(setup.length), 0, put(path, blocks * SECTOR_SIZE));
  }
  const removed = paths.filter(() => !isTight && random.below(4) > 0).map(remove);
  const tracks = disk.tracks + (groups - 1) * GROUP_TRACKS;
  return { ...disk, tracks, setup, afterFilling: [...(disk.afterFilling ?? []), ...removed] };
}

function diskOfOneGroup(random: Random, seed: number, unix: boolean): RandomDisk {
  const props = seed % DISKS_PER_PLOT_DISK === 0 ? randomProps(random) : undefined;
  const largeBlocks = !props && random.below(4) === 0 ? random.between(20, 70) : 0;
  const isTight = random.below(5) < (props ? 1 : largeBlocks > 0 ? 4 : 2);
  const isScattered = isTight && random.below(3) === 0;
  const size = (): number => random.below(random.pick([20, 400, 40 * SECTOR_SIZE]));
  const crowdedName = (index: number): string => `${"w".repeat(random.pick([29, 29, 29, 40, 200]))}${index}`;
  const setup = [
    ...["a", "b", "a/b"].map(mkdir),
    ...["f", "g", "a/f"].map((path, index) => put(path, size(), index)),
    ...(unix ? UNIX_SETUP : []),
    ...times(random.pick([0, 0, 3, 9, 20]), (index) => [create(crowdedName(index))]),
    // 14 teeth all but fill the header, and 28 the first index sector.
    ...comb("h", random.pick([0, 0, 14, 14, 28, 30, random.below(45)])),
    ...(largeBlocks > 0 ? LARGE_FILES.map((path, index) => put(path, largeBlocks * SECTOR_SIZE, index)) : []),
    ...(props?.setup ?? []),
    ...(isScattered ? interleaved("kept", "dropped", random.pick([4, 12, 34])) : []),
  ];
  // On 40 tracks the free map has two sectors.
  const tightTracks =
    random.below(40) === 0 ? 40 : (props ? 18 : 8) + Math.ceil(largeBlocks / 8) + (isScattered ? 2 : 0);
  const tightFree = largeBlocks > 0 ? random.below(2.5 * largeBlocks) : random.below(random.pick([4, 24, 60]));
  return {
    tracks: isTight ? tightTracks : random.pick([24, 32, 40]),
    log: random.below(props ? 20 : 5) > 0,
    unix,
    setup,
    freeSectors: isTight ? tightFree : undefined,
    afterFilling: isScattered ? [remove("dropped")] : [],
    largeBlocks,
    props,
  };
}

export function randomScenario(
  disk: RandomDisk,
  seed: number,
  { mostThreads, callsPerThread }: ScenarioShape,
): Scenario {
  const random = new Random(seed);
  const plots = disk.unix ? UNIX_PLOTS : PLOTS;
  const plot = plots[seed % plots.length];
  if (disk.props && plot && mostThreads > 1) {
    return { ...disk, scripts: plot(random, disk.props), options: randomOptions(random) };
  }
  const maker = new ScriptMaker(random, disk.largeBlocks, disk.unix ?? false);
  const threads = random.between(Math.min(2, mostThreads), mostThreads);
  const scripts = Array.from({ length: threads }, (_, thread) => maker.script(thread, callsPerThread));
  return { ...disk, scripts, options: randomOptions(random) };
}

/** Two files that grow a block at a time, in turn. */
function interleaved(first: string, second: string, blocks: number): Script {
  const both = [first, second];
  return [
    ...both.flatMap((path) => [create(path), open(path)]),
    ...times(blocks, (index) => both.map((path) => write(path, index * SECTOR_SIZE, SECTOR_SIZE))),
    ...both.map(close),
  ];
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
    lateInstall: mostlyOn(),
    relocation: mostlyOn(),
    detours: mostlyOn(),
  };
}
