// What init writes, beside the declarations. The tests run and type-check all of it.

export const DECLARATIONS_FOLDER = "nachos-types";

const POLICY = `// Try it: nachos bench --workload workload.ts --policy policy.ts
//
// Each policy is shown its choices and returns one. Only the first is in use: put "export" before another to try it.

import type { DiskPolicy, EvictionPolicy, PlacementPolicy, ReplacementPolicy } from "nachos";

/** Which waiting request the disk serves next: the one on the nearest track. */
export const diskPolicy: DiskPolicy = (queue) => indexOfLowest(queue.map((request) => Math.abs(request.distance)));

/** Which block leaves the cache: the least recently used. */
const evictionPolicy: EvictionPolicy = (blocks) => indexOfLowest(blocks.map((block) => block.lastUse));

/** At which free block a file goes on: the start of the first run that is long enough. */
const placementPolicy: PlacementPolicy = (runs, { wanted }) =>
  (runs.find((run) => run.length >= wanted) ?? runs[0]).start;

/** Which page leaves memory: the oldest. */
const replacementPolicy: ReplacementPolicy = (pages) => indexOfLowest(pages.map((page) => -page.age));

function indexOfLowest(costs: number[]): number {
  return costs.indexOf(Math.min(...costs));
}
`;

const WORKLOAD = `// Try it: nachos bench --workload workload.ts
//
// A call that may block is made with yield*. Without it, the call does nothing.

import type { Kernel, Op } from "nachos";

const SECTOR_SIZE = 128;
const SECTORS = 900;
const THREADS = 8;
const READS_EACH = 50;

/** Fills the disk. This is not measured. */
export function* prepare({ fileSystem }: Kernel): Op {
  yield* fileSystem.writeFile("table", new Uint8Array(SECTORS * SECTOR_SIZE));
}

/** Measured from a cold boot until all its threads have ended and everything is on the disk. */
export function* run(kernel: Kernel): Op {
  for (let thread = 0; thread < THREADS; thread++) {
    // Here Math.random gives the same numbers in every run; --seed chooses others.
    const sectors = Array.from({ length: READS_EACH }, () => Math.floor(Math.random() * SECTORS));
    yield* kernel.fork(\`reader \${thread}\`, read(kernel, sectors));
  }
}

function* read({ fileSystem }: Kernel, sectors: number[]): Op {
  const file = yield* fileSystem.open("table");
  for (const sector of sectors) yield* file.readAt(SECTOR_SIZE, sector * SECTOR_SIZE);
  yield* file.close();
}
`;

const TSCONFIG = `{
  "compilerOptions": {
    "target": "ESNext",
    "module": "Preserve",
    "strict": true,
    "noEmit": true,
    "allowJs": true,
    "allowImportingTsExtensions": true,
    "paths": { "nachos": ["./${DECLARATIONS_FOLDER}/index.d.ts"] }
  }
}
`;

/** An editor has Node's declarations only if they are installed. This much is enough to read arguments. */
export const PROCESS_DECLARATION =
  "declare var process: { argv: string[]; exitCode?: number; exit(code?: number): never };\n";

export const STARTER_FILES = { "policy.ts": POLICY, "workload.ts": WORKLOAD, "tsconfig.json": TSCONFIG };
