// The scratch disks that the options of bench ask for.

import { MAX_VERSION_1_TRACKS } from "../../fs/layout.ts";
import { UsageError } from "../../shell/errors.ts";

export interface DiskSelection {
  readonly tracks: readonly number[] | undefined;
  /** In tracks too. */
  readonly size: readonly number[] | undefined;
  readonly unix: boolean;
  /** In percent. */
  readonly fill: readonly number[] | undefined;
}

/** As a row has it. One disk has one spelling, however it was asked for. */
export interface ScratchDisk {
  /** Null for the workload's own size. */
  readonly tracks: number | null;
  readonly unix: boolean;
  /** From 0 to 1. */
  readonly fill: number;
}

export const USUAL_DISK: ScratchDisk = { tracks: null, unix: false, fill: 0 };

export function diskFlagsOf({ tracks, size, unix, fill }: DiskSelection): string[] {
  return Object.entries({ tracks, size, unix, fill }).flatMap(([name, value]) => (value ? [`--${name}`] : []));
}

export function disksOf(selection: DiskSelection): ScratchDisk[] {
  if (selection.tracks && selection.size) throw new UsageError("give --tracks or --size, not both");
  const isUnix = selection.unix || selection.size !== undefined;
  return [...new Set(selection.size ?? selection.tracks ?? [null])].flatMap((tracks) =>
    [...new Set(selection.fill ?? [0])].map((percent) => ({
      tracks,
      unix: isUnix || (tracks ?? 0) > MAX_VERSION_1_TRACKS,
      fill: percent / 100,
    })),
  );
}

/** Empty for the usual one. */
export function describeDisk({ tracks, unix, fill }: ScratchDisk): string {
  return [tracks !== null && `${tracks} tracks`, unix && "unix", fill > 0 && `${Math.round(100 * fill)}% full`]
    .filter(Boolean)
    .join(", ");
}
