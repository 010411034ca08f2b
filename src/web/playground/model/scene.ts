// The machine as it was at one position of a recording, in the form that the panels draw.

import type { DiskImage } from "../../../hal/image.ts";
import { diskAt, type Memory, type Recording, type SlotView, type Step } from "../../../lab/observe/recording.ts";
import type { Problem } from "../../../offline/check/checker.ts";
import { contentsOrReason, type DiskContents, sectorCountOf } from "../../../offline/inspect/disk-contents.ts";
import type { MappedSector } from "../../drawing/disk-map.tsx";

export interface Scene {
  /** The request that has just been done. */
  readonly step: Step | undefined;
  readonly disk: DiskImage;
  /** Or the reason why the disk cannot be read. */
  readonly contents: DiskContents | string;
  readonly sectors: readonly MappedSector[];
  readonly problems: readonly Problem[];
  readonly memory: Memory;
}

/** A recording's disks never change, and a large one takes a while to check. */
const CONTENTS = new WeakMap<DiskImage, DiskContents | string>();

export function contentsOfRecorded(disk: DiskImage): DiskContents | string {
  const contents = CONTENTS.get(disk) ?? contentsOrReason(disk);
  CONTENTS.set(disk, contents);
  return contents;
}

/** With `isPowerCut`, the cache is lost, and so is all that a very long recording has only counted. */
export function sceneAt(recording: Recording, position: number, isPowerCut: boolean): Scene {
  const { start, end, steps } = recording;
  const step = steps[position - 1];
  const isAtEnd = position === steps.length && !isPowerCut;
  const { memory: held } = isAtEnd ? end : (step ?? start);
  const done = steps.slice(0, position).filter(({ op }) => op === "write");
  const disk =
    isAtEnd || done.length === recording.writes
      ? end.disk
      : done.length === 0
        ? start.disk
        : diskAt(recording, position);
  const isWritten = (slot: SlotView): boolean =>
    done.some(({ sector, use }) => sector === slot.sector && use === slot.use);
  const memory = isPowerCut ? { buffers: [], slots: held.slots.filter(isWritten) } : held;
  const contents = contentsOfRecorded(disk);
  if (typeof contents === "string") {
    return {
      step,
      disk,
      contents,
      memory,
      problems: [],
      sectors: Array(sectorCountOf(disk)).fill({ role: "damaged" }),
    };
  }

  const sectors: MappedSector[] = contents.sectors.slice();
  for (const { sector, use, isInLog } of done) {
    const isLoose = contents.sectors[sector]?.role === "free";
    if (isLoose)
      sectors[sector] = { ...(isInLog ? { role: "log" } : { role: use.role, path: use.path }), isUncommitted: true };
  }
  return { step, disk, contents, memory, problems: contents.problems, sectors };
}
