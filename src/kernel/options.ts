import type { Owner } from "../fs/attributes.ts";
import type { Volume } from "../fs/blocks/volume.ts";
import type { FormatOptions } from "../fs/layout.ts";
import type { DiskImage } from "../hal/image.ts";
import type { MachineOptions } from "../hal/machine.ts";
import { type BlockCache, MAX_CACHE_SECTORS, MIN_CACHE_SECTORS } from "../storage/block-cache.ts";
import type { SynchDisk } from "../storage/synch-disk.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import type { PolicyOptions } from "./policies.ts";

/** The switches that can change from boot to boot. Skew is the one more, and is chosen when formatting. */
export interface Optimisations {
  /** How many sectors the kernel may hold in memory. */
  readonly cache: number;
  /** Off, a call writes its dirty blocks before it returns. */
  readonly writeBehind: boolean;
  /** Off, every call is a commit of its own. */
  readonly groupCommit: boolean;
  readonly readAhead: boolean;
  /** Off, the disk serves requests in order of arrival. */
  readonly scheduling: boolean;
  /** Off, a file gets the lowest free blocks. */
  readonly placement: boolean;
  /** Off, the cache evicts the least recently used block. */
  readonly scanResistance: boolean;
  /** Off, every commit is followed by a checkpoint, which copies its blocks from the log to their homes. */
  readonly lateInstall: boolean;
  /** Off, a small overwrite always goes through the log, and never by copy-on-write. */
  readonly relocation: boolean;
  /** Off, no dirty block is written for being near the head: on the way to a read, or in place of a far one. */
  readonly detours: boolean;
}

export const ALL_OPTIMISATIONS: Optimisations = {
  cache: MAX_CACHE_SECTORS,
  writeBehind: true,
  groupCommit: true,
  readAhead: true,
  scheduling: true,
  placement: true,
  scanResistance: true,
  lateInstall: true,
  relocation: true,
  detours: true,
};

export const NO_OPTIMISATIONS: Optimisations = {
  cache: MIN_CACHE_SECTORS,
  writeBehind: false,
  groupCommit: false,
  readAhead: false,
  scheduling: false,
  placement: false,
  scanResistance: false,
  lateInstall: false,
  relocation: false,
  detours: false,
};

/** @internal Is shown a machine's parts as they are made, so that it can watch them from the first request on. */
export interface BootObserver {
  starting(parts: { image: DiskImage; scheduler: Scheduler; disk: SynchDisk; cache: BlockCache }): void;
  /** Before recovery. */
  mounted(volume: Volume): void;
}

export interface BootOptions extends MachineOptions, PolicyOptions, Partial<Optimisations> {
  /** Makes a new, empty file system in place of mounting the old one. The log and skew are on unless turned off. */
  readonly format?: boolean | Partial<FormatOptions> | undefined;
  /** @internal */
  readonly observer?: BootObserver | undefined;
  /** @internal Of the root and of each new file, unless the call names another. */
  readonly defaultOwner?: Owner | undefined;
  /** A disk request that has waited this many ticks goes next, whatever the policy says. Infinity allows starvation. */
  readonly overdueTicks?: number | undefined;
  /** The size of main memory, in pages. */
  readonly frames?: number | undefined;
  /** Never writes to the image, and refuses changes with EROFS. A string is the reason that the errors give. */
  readonly readOnly?: boolean | string | undefined;
}

export function optimisationsOf(options: Partial<Optimisations>): Optimisations {
  const cache = options.cache ?? MAX_CACHE_SECTORS;
  if (!Number.isInteger(cache) || cache < MIN_CACHE_SECTORS || cache > MAX_CACHE_SECTORS) {
    throw new RangeError(`the cache holds from ${MIN_CACHE_SECTORS} to ${MAX_CACHE_SECTORS} sectors, not ${cache}`);
  }
  return {
    cache,
    writeBehind: options.writeBehind ?? true,
    groupCommit: options.groupCommit ?? true,
    readAhead: options.readAhead ?? true,
    scheduling: options.scheduling ?? true,
    placement: options.placement ?? true,
    scanResistance: options.scanResistance ?? true,
    lateInstall: options.lateInstall ?? true,
    relocation: options.relocation ?? true,
    detours: options.detours ?? true,
  };
}
