// What a machine did over a stretch of time, in enough detail to show it again at any of its disk requests.

import type { DiskImage } from "../../hal/image.ts";
import type { SectorUse } from "../../offline/check/checker.ts";
import type { SlotInUse } from "../../storage/journal.ts";
import type { Lane } from "./thread-lanes.ts";
import type { Content, WatchedRequest } from "./watcher.ts";

export type BufferState = "clean" | "dirty" | "reading" | "writing";

export interface BufferView extends Content {
  readonly sector: number;
  readonly state: BufferState;
}

export interface SlotView extends SlotInUse {
  readonly use: SectorUse;
  /** Where the slot is. */
  readonly sector: number;
}

/** What the kernel has in memory. */
export interface Memory {
  /** A buffer keeps its place for as long as it is cached. */
  readonly buffers: readonly (BufferView | undefined)[];
  readonly slots: readonly SlotView[];
}

export interface Step extends WatchedRequest {
  /** The sector of the request before. */
  readonly previous: number;
  /** What a write stored. */
  readonly written: Uint8Array | undefined;
  /** As the request starts. */
  readonly memory: Memory;
}

export interface Moment {
  readonly tick: number;
  readonly disk: DiskImage;
  readonly memory: Memory;
}

export interface Recording {
  readonly start: Moment;
  readonly end: Moment;
  /** A request from before the start, such as a read ahead, may keep the disk busy until this tick. */
  readonly diskFreeAt: number;
  /** Only the first of a very long run's requests. */
  readonly steps: readonly Step[];
  readonly reads: number;
  readonly writes: number;
  readonly lanes: readonly Lane[];
  /** The lanes stop at this tick, if they do not reach the end. */
  readonly lanesEnd: number | undefined;
}

/** The disk once the first `position` requests are done. It is also what a power failure at that point leaves. */
export function diskAt({ start, steps }: Recording, position: number): DiskImage {
  return writeOnto(start.disk.clone(), steps.slice(0, position));
}

export function writeOnto(image: DiskImage, steps: readonly Step[]): DiskImage {
  for (const { sector, written } of steps) if (written) image.writeSector(sector, written);
  return image;
}
