// One lesson for each part of the Nachos assignment.

import { ALL_OFF } from "../../../lab/bench/configurations.ts";
import { grouped, quantity } from "../../drawing/text.ts";
import { USUAL_SETTINGS } from "../model/settings.ts";
import {
  commitPointOf,
  findingsAtCut,
  firstDamageOf,
  firstSectorOf,
  headerOf,
  isFor,
  lockWaitersOf,
  loggedWritesOf,
  middleOfLockWait,
  sectorsFreed,
  sectorsOf,
  slowdownOf,
  ticksOf,
  writesOf,
} from "./evidence.ts";
import type { Lesson } from "./lesson.ts";
import { howMany, type Prediction, whichOf, whichOne } from "./prediction.ts";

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
      prediction: whichOf(
        "One thread starts to write 9,000 bytes to `/a`. Then a second reads `/a`, and a third reads `/b`. Which readers have to wait for a lock?",
        lockWaitersOf,
        {
          "the reader of /a": (name) => name === "read a",
          "the reader of /b": (name) => name === "read b",
        },
        (names) => `Of the two, ${names.filter((name) => name.startsWith("read")).length} waited for one.`,
      ),
      script: ["exit", 'together "fill a 9000" "read a" "read b"'],
      tab: "threads",
      position: middleOfLockWait,
    },
    {
      heading: "Removed, but still open",
      text: "`rm` takes the name away at once, yet the handle still reads. The sectors marked o are an orphan: they are on a list, so that even a crash cannot leak them.",
      prediction: howMany(
        "`/a` has a header and 71 sectors of data. It is opened, and then removed with `rm a`. How many sectors does that free?",
        { none: 0, "only the header": 1, "all 72": 72 },
        sectorsFreed,
        (freed) => `The free map gained ${quantity(freed, "sector")}.`,
      ),
      script: ["open h a", "rm a", "ls", "read h 10"],
      spotlight: "disk",
    },
    {
      heading: "The last close",
      text: "Closing the last handle frees the orphan's sectors. None of them is written: a few bits change in the free map, and the list of orphans, which starts in the header of `/`, is empty again.",
      prediction: whichOf(
        "Now the handle is closed, and the file's sectors are freed. Which sectors get new contents?",
        writesOf,
        {
          "the file's data": ({ use }) => use.role === "data" || use.role === "orphan",
          "the free map": isFor("free map"),
          "the commit record": isFor("commit record"),
        },
        ({ length }) => `With the list of orphans, the close made ${quantity(length, "write")}.`,
      ),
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
      text: "A classic Nachos header holds 30 sector numbers, so a file ends at 3,840 bytes. This one has 60,000, on nearly half the disk, and still only one header, or inode, marked F.",
      prediction: howMany(
        "A file of 60,000 bytes has 469 sectors of data. How many more sectors does it need, to say where those are?",
        { one: 1, "about 4": 4, "about 16": 16 },
        (run) => sectorsOf("/big", run).filter((role) => role !== "data").length,
        (count) => `It has ${quantity(count, "sector")} beside its data.`,
      ),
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
      prediction: whichOne(
        "The disk holds 128 KB. What happens if 128 bytes are written 8,000,000 bytes into a new file?",
        ["the write fails", "it fills the disk", "it takes a few sectors"],
        (run) => {
          const roles = sectorsOf("/sparse", run);
          const evidence = `The file has ${quantity(roles.length, "sector")}.`;
          if (!roles.includes("data")) return ["the write fails", evidence];
          return [roles.length < 10 ? "it takes a few sectors" : "it fills the disk", evidence];
        },
      ),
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
      prediction: whichOf(
        "3,000 bytes are written to the empty diary. Which sectors must go through the log, so that a crash leaves all of the write or none?",
        loggedWritesOf,
        {
          "its data": isFor("data"),
          "its header": isFor("file header"),
          "the free map": isFor("free map"),
          "its directory": isFor("directory header"),
        },
        ({ length }) => `The log took ${quantity(length, "sector")}.`,
      ),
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
      prediction: howMany(
        "A sector holds 128 bytes. After `truncate diary 200`, how many sectors does the diary have, header and all?",
        { two: 2, three: 3, four: 4, "as many as before": 181 },
        (run) => sectorsOf("/diary", run).length,
        (count) => `It has a header and ${quantity(count - 1, "sector")} of data.`,
      ),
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
      prediction: howMany(
        "`-t` writes 50,000 bytes, ten at a time, and reads them back in the same way. A sector of 128 bytes passes under the head in 500 ticks, and a turn of the disk takes 16,000. How many ticks will it take?",
        { "about 40,000": 40_000, "about 400,000": 400_000, "about 4 million": 4e6, "about 100 million": 1e8 },
        ticksOf,
        (ticks) => `It took ${grouped(ticks)} ticks.`,
      ),
      script: ["-t"],
    },
    {
      heading: "Write-behind",
      text: "Thousands of small writes meet in the cache, and each sector goes to the disk once. Buffers with a dot are dirty. They leave in order, each just as its sector comes under the head. Press play to watch.",
      spotlight: "cache",
      position: ({ steps }) => Math.ceil(steps.length / 4),
    },
    {
      heading: "Without read-ahead",
      text: "Now the same command again, but the next sector is asked for only when it is needed. By then it has begun to pass under the head, and only the disk's track buffer saves a whole turn.",
      prediction: slowdown("Now the kernel will ask for a sector only when the reader needs it."),
      settings: { readAhead: false },
      tab: "compare",
    },
    {
      heading: "With nothing at all",
      text: "Every optimisation is off, so each ten-byte write is a commit of its own, with a wait for the disk to turn. Tick the boxes one by one to see what each earns.",
      prediction: slowdown(
        "Now every optimisation goes, and each of the 5,000 writes is on the disk before it returns.",
      ),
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
      text: "A header for the new directory, an entry in its parent, and a bit in the free map. They go to the write-ahead log, and one more write, of the commit record, makes all three count at once. A checkpoint copies them home later.",
      prediction: whichOf(
        "Which sectors get new contents when `mkdir docs` runs on an empty disk?",
        writesOf,
        {
          "the superblock": isFor("superblock"),
          "the free map": isFor("free map"),
          "the header of /": isFor("directory header", "/"),
          "a header for /docs": isFor("directory header", "/docs"),
          "a sector of data": isFor("data"),
        },
        ({ length }) => `With the commit record, it made ${quantity(length, "write")}.`,
      ),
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
      prediction: howMany(
        "After a fresh boot, only the root directory is in the cache. How many sectors does `cat docs/os/notes` read, for a file of 100 bytes?",
        { one: 1, two: 2, four: 4, "six or more": 7 },
        ({ recording }) => recording.reads,
        (reads) => `It made ${quantity(reads, "read")}.`,
      ),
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
      prediction: howMany(
        "`/docs/os` now holds 31 files and a directory. How many sectors does `mv /docs/os /os` change?",
        { one: 1, two: 2, three: 3, "more than 30": 33 },
        (run) => loggedWritesOf(run).length,
        (count) => `The log took ${quantity(count, "sector")}.`,
      ),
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
      prediction: whereIsTheEssay("when both directories are in the log, just before the commit record is written"),
      tab: "power",
      position: (recording) => commitPointOf(recording) - 1,
    },
    {
      heading: "Power fails after the commit",
      text: "One write later, the record lists the slots. Neither directory is home yet, but the next boot finds them in the log: the move happened, whole.",
      prediction: whereIsTheEssay(
        "just after the commit record is written, before either directory has been copied home",
      ),
      tab: "power",
      position: commitPointOf,
    },
    {
      heading: "The same, without the log",
      text: "Now the directories go straight home, one after the other. Between the two writes the essay is in both of them or in neither, and fsck finds the damage.",
      prediction: whichOne(
        "Now the same move on a disk with no log. The power fails when one of the two directories has been written. What does fsck find?",
        ["nothing wrong", "only that the disk was in use", "damage"],
        (run) => {
          const { problems } = findingsAtCut(run);
          const damage = problems.find(({ kind }) => kind !== "unclean");
          if (damage) return ["damage", `Sector ${damage.sector}: ${damage.message}.`];
          return [
            problems.length > 0 ? "only that the disk was in use" : "nothing wrong",
            "Every file is in its place.",
          ];
        },
      ),
      settings: { ...USUAL_SETTINGS, log: false },
      tab: "power",
      position: firstDamageOf,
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

function slowdown(question: string): Prediction {
  return howMany(
    `${question} How many times as long will \`-t\` take?`,
    { "about the same": 1, "about 1.5 times": 1.5, "about 20 times": 20, "over 100 times": 300 },
    slowdownOf,
    (ratio) => `It took ${Number(ratio.toPrecision(3))} times as long.`,
  );
}

function whereIsTheEssay(when: string): Prediction {
  return whichOne(
    `The power fails ${when}. Where does the next boot find the essay?`,
    ["in drafts", "in final", "in both", "nowhere"],
    (run) => {
      const { fingerprints, problems } = findingsAtCut(run);
      const [isDraft, isFinal] = [fingerprints.has("/drafts/essay"), fingerprints.has("/final/essay")];
      const evidence = `fsck finds ${quantity(problems.length, "problem")}.`;
      if (isDraft) return [isFinal ? "in both" : "in drafts", evidence];
      return [isFinal ? "in final" : "nowhere", evidence];
    },
  );
}
