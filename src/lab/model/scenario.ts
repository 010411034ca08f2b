// A scenario: a disk, what is on it at first, and a script for each thread. The stress and crash testers both run them.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { DiskImage } from "../../hal/image.ts";
import { boot } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import type { Call } from "./calls.ts";
import { readTree, runScripts } from "./history.ts";
import { Model } from "./model.ts";

export interface Scenario {
  readonly tracks: number;
  readonly log: boolean;
  readonly setup: readonly Call[];
  /** If set, a file is added after the set-up that leaves about this many sectors free. */
  readonly freeSectors?: number | undefined;
  readonly scripts: readonly (readonly Call[])[];
  readonly options: BootOptions;
}

export interface Start {
  readonly image: DiskImage;
  readonly model: Model;
}

/** Makes the scenario's disk, cleanly shut down, and the model that matches it. */
export function setUp({ tracks, log, setup, freeSectors }: Scenario): Start {
  const image = DiskImage.blank(tracks);
  const kernel = boot(image, { format: { log } });
  const records = runScripts(kernel, [setup]).flat();
  if (freeSectors !== undefined) {
    const spare = kernel.run(kernel.fileSystem.usage()).freeSectors - freeSectors;
    const data = { length: Math.max(spare - 1, 0) * SECTOR_SIZE, seed: 0 };
    records.push(...runScripts(kernel, [[{ op: "writeFile", path: "/filler", data }]]).flat());
  }
  kernel.halt();

  const succeeded = records.filter(({ result }) => result !== "ENOSPC");
  const model = succeeded.reduce(
    (before, { call }, index) => before.after(-1, call, `setup ${index}`).model,
    new Model(),
  );
  return { image, model };
}

/** What a fresh boot finds on a copy of the image. */
export function treeOnDisk(image: DiskImage): string[] {
  const kernel = boot(image.clone());
  return kernel.run(readTree(kernel.fileSystem));
}
