// The exercises as init writes them: their page without its answers, and the files that they start from.

import EXERCISES from "../../../docs/exercises.md" with { type: "text" };
import REFERENCE from "../../../docs/own-code.md" with { type: "text" };

const ELEVATOR = `// Exercise 1. As it stands this is FCFS.

import type { DiskPolicy } from "nachos";

// A variable up here lasts for one run, so it can hold the elevator's direction.

export const diskPolicy: DiskPolicy = (queue) => {
  // The queue has the oldest request first. Each has a distance, in tracks from the head: negative towards track 0.
  return 0;
};
`;

const LOOP = `// Exercise 2. Reads the same 30 sectors 50 times over.

import type { Kernel, Op } from "nachos";

const SIZE = 30 * 128;

export function* prepare({ fileSystem }: Kernel): Op {
  yield* fileSystem.writeFile("data", new Uint8Array(SIZE));
}

export function* run({ fileSystem }: Kernel): Op {
  const file = yield* fileSystem.open("data");
  for (let pass = 0; pass < 50; pass++) {
    for (let at = 0; at < SIZE; at += 128) yield* file.readAt(128, at);
  }
  yield* file.close();
}
`;

const EVICT = `// Exercise 2. As it stands this is LRU.

import type { EvictionPolicy } from "nachos";

export const evictionPolicy: EvictionPolicy = (blocks) => {
  // A block is "spent" once a reader has gone past its end.
  const uses = blocks.map(({ lastUse }) => lastUse);
  return uses.indexOf(Math.min(...uses));
};
`;

const BANK = `// Exercise 3. Changes a balance from 100 to 75.

import type { Kernel, Op } from "nachos";

const bytesOf = (text: string) => new TextEncoder().encode(text);

export function* prepare({ fileSystem }: Kernel): Op {
  yield* fileSystem.writeFile("ada", bytesOf("balance 100"));
}

export function* run({ fileSystem }: Kernel): Op {
  const file = yield* fileSystem.open("ada");
  yield* file.truncate(0);
  yield* fileSystem.sync();
  yield* file.write(bytesOf("balance 75"));
  yield* file.close();
}

/** crashtest runs this after each recovery. What it throws is a violation. */
export function* check({ fileSystem }: Kernel): Op {
  const text = new TextDecoder().decode(yield* fileSystem.readFile("ada"));
  if (text !== "balance 100" && text !== "balance 75") throw new Error(\`the account says "\${text}"\`);
}
`;

const SYNCS = `// Exercise 4. Appends 64 records to a journal, with a sync after every so many.

import { boot, DiskImage, type FileSystem, type Op } from "nachos";

function* append(fileSystem: FileSystem, recordsPerSync: number): Op {
  yield* fileSystem.create("journal");
  const file = yield* fileSystem.open("journal");
  for (let record = 1; record <= 64; record++) {
    yield* file.write(new Uint8Array(100));
    if (record % recordsPerSync === 0) yield* fileSystem.sync();
  }
  yield* file.close();
}

for (const word of process.argv.slice(2)) {
  const kernel = boot(DiskImage.blank(), { format: true });
  kernel.run(append(kernel.fileSystem, Number(word)));
  console.log(\`a sync after every \${word}: \${kernel.halt().ticks.total} ticks\`);
}
`;

export const EXERCISE_FILES = {
  "exercises.md": withoutOtherLinks(EXERCISES.replace(/\n## Answers\n.*/s, "")),
  "own-code.md": withoutOtherLinks(REFERENCE),
  "elevator.ts": ELEVATOR,
  "loop.ts": LOOP,
  "evict.ts": EVICT,
  "bank.ts": BANK,
  "syncs.ts": SYNCS,
};

/** The folder has only these two pages of the manual. */
function withoutOtherLinks(page: string): string {
  return page.replace(/\[([^\]]+)\]\((?!exercises\.md|own-code\.md|#)([^)#]+)[^)]*\)/g, (_, text, target) =>
    text === target ? `the manual's ${target}` : `${text} (the manual's ${target})`,
  );
}
