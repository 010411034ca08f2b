// One lesson for each part of the Nachos assignment.

import { ALL_OFF } from "../../../lab/bench/configurations.ts";
import { changesBetween, type Findings, findingsOf } from "../../../lab/observe/power-cut.ts";
import { diskAt, type Recording, type Step } from "../../../lab/observe/recording.ts";
import { USUAL_SETTINGS } from "../model/settings.ts";
import { best, firstSectorOf, headerOf, type Lesson } from "./lesson.ts";

const synchronization: Lesson = {
  id: "synchronization",
  title: "Synchronization",
  steps: [
    {
      heading: "Two files, two readers",
      text: "No lock covers the whole file system. After a fresh boot, two threads read different files: both wait for the disk at the same time, and neither waits for the other.",
      script: ["fill a 6000", "fill b 6000", "exit", 'together "read a" "read b"'],
      tab: "threads",
      position: ({ steps }) => Math.ceil(steps.length / 2),
    },
    {
      heading: "One file, a reader and a writer",
      text: "Each file has a lock of its own, which readers share and a writer holds alone. The reader of `/a` waits for its writer, and so gets all 9,000 new bytes, never a mixture. The reader of `/b` waits for no lock.",
      script: ["exit", 'together "fill a 9000" "read a" "read b"'],
      tab: "threads",
      position: best(lockWaitDuring),
    },
    {
      heading: "Removed, but still open",
      text: "`rm` takes the name away at once, yet the handle still reads. The sectors marked o are an orphan: they are on a list, so that even a crash cannot leak them.",
      script: ["open h a", "rm a", "ls", "read h 10"],
      spotlight: "disk",
    },
    {
      heading: "The last close",
      text: "Closing the last handle frees the orphan's sectors. None of them is written: a few bits change in the free map, and the list of orphans is empty again.",
      script: ["close h"],
      spotlight: "disk",
    },
  ],
};

const largeFiles: Lesson = {
  id: "large-files",
  title: "Large files",
  steps: [
    {
      heading: "Beyond 30 sectors",
      text: "A classic Nachos header holds 30 sector numbers, so a file ends at 3,840 bytes. This one has 60,000, on nearly half the disk, and still only one header, marked F.",
      script: ["fill big 60000"],
      spotlight: "disk",
    },
    {
      heading: "Extents",
      text: "The header lists runs of blocks, called extents, and not single sectors. Four bytes describe a run of any length. Follow the arrow to its data: each track is turned a little, so a block and its sector differ in number.",
      tab: "sector",
      sector: headerOf("/big"),
    },
    {
      heading: "Larger than the disk",
      text: "An extent can also be a hole, which reads as zeros and takes no sectors. This file is 8 MB long on a disk of 128 KB, and has one sector of data.",
      script: ["fill sparse 128 --at 8000000", "ls -l"],
      tab: "sector",
      sector: headerOf("/sparse"),
    },
    {
      heading: "When the header is full",
      text: "A header has room for 28 extents. Sixteen pieces with holes between them need more, so the header points to an index sector, marked i, and that can point to another.",
      script: Array.from({ length: 16 }, (_, piece) => `fill pieces 128 --at ${piece * 1024}`),
      tab: "sector",
      sector: firstSectorOf("index"),
    },
  ],
};

const extensibleFiles: Lesson = {
  id: "extensible-files",
  title: "Extensible files",
  steps: [
    {
      heading: "Born empty",
      text: "Classic Nachos fixes a file's size when it makes the file. Here a new file is only a header, with a length of 0 and no extents.",
      script: ["touch diary"],
      tab: "sector",
      sector: headerOf("/diary"),
    },
    {
      heading: "A write makes it grow",
      text: "The write takes blocks from the free map and adds them to the header. Their data goes straight to its place, since nothing points there yet; the header and the map go through the log. Press play to watch.",
      script: ["fill diary 3000"],
    },
    {
      heading: "Growing past a neighbour",
      text: "Another file arrives, and the diary grows again. Where the next blocks are taken, it goes on in a new extent, and nothing has to move.",
      script: ["fill other 3000", "fill diary 20000 --at 3000"],
      tab: "sector",
      sector: headerOf("/diary"),
    },
    {
      heading: "And shrinking",
      text: "`truncate` cuts the list of extents and gives the blocks back. The rest of the last sector is cleared, so that old bytes never show if the file grows again.",
      script: ["truncate diary 200"],
      tab: "sector",
      sector: headerOf("/diary"),
    },
  ],
};

const performance: Lesson = {
  id: "performance",
  title: "Performance",
  steps: [
    {
      heading: "The performance test",
      text: "Nachos' own test writes 50,000 bytes, ten at a time, reads them back and removes the file. The head sweeps over the tracks once to write and once to read, and nearly all of its time is transfer.",
      script: ["-t"],
    },
    {
      heading: "Write-behind",
      text: "Thousands of small writes meet in the cache, and each sector goes to the disk once. Frames with a dot are dirty. They leave in order, each just as its sector comes under the head. Press play to watch.",
      spotlight: "cache",
      position: ({ steps }) => Math.ceil(steps.length / 4),
    },
    {
      heading: "Without read-ahead",
      text: "Now the same command again, but the next sector is asked for only when it is needed. By then it has begun to pass under the head, and only the disk's track buffer saves a whole turn.",
      settings: { readAhead: false },
      tab: "compare",
    },
    {
      heading: "With nothing at all",
      text: "Every optimisation is off, so each ten-byte write is a commit of its own, with a wait for the disk to turn. Tick the boxes one by one to see what each earns.",
      settings: ALL_OFF.settings,
      tab: "compare",
    },
  ],
};

const hierarchy: Lesson = {
  id: "hierarchy",
  title: "Directories",
  steps: [
    {
      heading: "What one mkdir writes",
      text: "A header for the new directory, an entry in its parent, and a bit in the free map. They go to the log, and one more write, of the commit record, makes all three count at once. They are copied home later.",
      script: ["boot", "mkdir docs"],
    },
    {
      heading: "A directory is a list of pointers",
      text: "A small directory fits in its header: each record is a name and the block of that file's header. Follow the arrows down to `notes`, and back up through each parent.",
      script: ["mkdir -p docs/os/labs", "fill docs/os/notes 100", "fill docs/readme 300", "tree"],
      tab: "sector",
      sector: headerOf("/docs"),
    },
    {
      heading: "Walking a path",
      text: "After a fresh boot the cache is empty. Once the disk is mounted, the kernel reads one directory for each name in the path, then the file's header, and at last its data.",
      script: ["exit", "boot", "cat docs/os/notes"],
    },
    {
      heading: "A large directory is a tree",
      text: "Thirty names do not fit in one sector, so the header has become the root of a B+ tree. Its records now point to nodes, marked d, and a lookup reads only one node on each level.",
      script: ["cd docs/os/labs", `touch ${Array.from({ length: 30 }, (_, index) => `lab${index + 1}`).join(" ")}`],
      tab: "sector",
      sector: headerOf("/docs/os/labs"),
    },
    {
      heading: "Moving a tree",
      text: "However much a directory holds, moving it changes three sectors: the old parent, the new parent, and its own pointer to its parent. The prompt follows, because a working directory is a header and not a path.",
      script: ["mv /docs/os /os"],
    },
  ],
};

const crashRecovery: Lesson = {
  id: "crash-recovery",
  title: "Crash recovery",
  steps: [
    {
      heading: "One call, several sectors",
      text: "Moving a file changes two directories, and the disk writes one sector at a time. So both go to the log first, and a single write, of the commit record, makes them count.",
      script: ["mkdir drafts final", "fill drafts/essay 2000", "exit", "boot", "mv drafts/essay final"],
    },
    {
      heading: "Power fails before the commit",
      text: "The new directories are in the log, but the record does not list them. Recovery ignores them, and the essay is still a draft: the move never happened.",
      tab: "power",
      position: (recording) => commitPointOf(recording) - 1,
    },
    {
      heading: "Power fails after the commit",
      text: "One write later, the record lists the slots. Neither directory is home yet, but the next boot finds them in the log: the move happened, whole.",
      tab: "power",
      position: commitPointOf,
    },
    {
      heading: "The same, without the log",
      text: "Now the directories go straight home, one after the other. Between the two writes the essay is in both of them or in neither, and fsck finds the damage.",
      settings: { ...USUAL_SETTINGS, log: false },
      tab: "power",
      position: (recording) =>
        firstPosition(recording, ({ problems }) => problems.some(({ kind }) => kind !== "unclean")),
    },
    {
      heading: "Picking up the pieces",
      text: "That disk refuses every change until `fsck --repair` has gone through all of it. The repair makes it sound, but cannot know what you meant: see in the terminal where the essay is now.",
      cutsPower: true,
      script: ["touch more", "fsck --repair", "tree"],
      spotlight: "terminal",
    },
  ],
};

export const LESSONS: readonly Lesson[] = [
  synchronization,
  largeFiles,
  extensibleFiles,
  performance,
  hierarchy,
  crashRecovery,
];

/** How far the request lies inside a wait for a file's lock. */
function lockWaitDuring({ tick }: Step, { lanes }: Recording): number {
  const waits = lanes.flatMap(({ spans }) => spans).filter(({ waitsFor }) => waitsFor?.startsWith("the lock of"));
  return Math.max(0, ...waits.map(({ start, end }) => Math.min(tick - start, end - tick)));
}

function commitPointOf(recording: Recording): number {
  const before = findingsOf(recording.start.disk);
  return firstPosition(recording, (found) => changesBetween(before, found).length > 0);
}

function firstPosition(recording: Recording, test: (found: Findings) => boolean): number {
  return recording.steps.findIndex((_, index) => test(findingsOf(diskAt(recording, index + 1)))) + 1;
}
