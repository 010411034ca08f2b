// A scenario: a disk, what is on it at first, and a script for each thread. The stress and crash testers both run them.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { DiskImage } from "../../hal/image.ts";
import { boot, type Kernel } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { PolicyError } from "../../kernel/policy-guard.ts";
import { modelOf } from "./from-disk.ts";
import { type History, recordCalls } from "./history.ts";
import { Orders } from "./linearize.ts";
import type { Model } from "./model.ts";
import { put, runScripts, type Script } from "./scripts.ts";

export type Version = 1 | 2;

export interface DiskPlan {
  readonly tracks: number;
  readonly log: boolean;
  /** Version 2 of the format. */
  readonly unix?: boolean;
  readonly setup: Script;
  /** If set, a file is added after the set-up that leaves this many sectors free, or a few more. */
  readonly freeSectors?: number | undefined;
  /** Runs last. What it removes leaves free space in the middle of the disk. */
  readonly afterFilling?: Script;
}

export interface Scenario extends DiskPlan {
  readonly scripts: readonly Script[];
  readonly options: BootOptions;
  /** If set, the rest of the run only leads up to this many writes at its end, and is not crashed. */
  readonly lastWrites?: number;
}

export interface Start {
  readonly image: DiskImage;
  readonly model: Model;
  /** Room for a copy of the image: making a buffer takes longer than filling one. */
  readonly spare: Uint8Array;
}

/** Makes the disk, cleanly shut down, and the model that matches it. Throws if even that goes wrong. */
export function setUp({ tracks, log, unix = false, setup, freeSectors, afterFilling = [] }: DiskPlan): Start {
  const image = DiskImage.blank(tracks);
  boot(image, { format: { log, unix } }).halt();
  const blank = modelOf(image);
  const kernel = boot(image);
  const history = recordCalls(kernel);
  runScripts(kernel, [setup]);
  if (freeSectors !== undefined) fill(kernel, history, freeSectors);
  runScripts(kernel, [afterFilling]);
  kernel.halt();
  const model = modelOf(image);
  if (!new Orders(history, blank, model.tree()).isLinearizable) throw new Error("the model rejects the set-up");
  return { image, model, spare: image.bytes.slice() };
}

function fill(kernel: Kernel, history: History, leftFree: number): void {
  const spare = kernel.run(kernel.fileSystem.usage()).freeSectors - leftFree;
  for (let blocks = spare - 1; blocks >= 0; blocks--) {
    runScripts(kernel, [[put("/filler", blocks * SECTOR_SIZE)]]);
    if (history.at(-1)?.result !== "ENOSPC") return;
  }
}

/** A user's policy that goes wrong is no fault of the kernel's, so that error is thrown on. */
export function stoppedBy(error: unknown): string {
  if (error instanceof PolicyError) throw error;
  return `the kernel stopped: ${error instanceof Error ? error.message || error.constructor.name : error}`;
}

/** Says which rule a history breaks that no order explains. */
export function whyUnexplained(history: History, initial: Model, finalTree: readonly string[]): string {
  const others = history.filter(({ result }) => result !== "ENOSPC");
  return new Orders(others, initial, finalTree).isLinearizable
    ? "a call failed with ENOSPC although, in every order of the calls, there was room for it"
    : "no order of the calls explains their results and the disk";
}
