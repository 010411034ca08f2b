// Says what each disk request is for. Watching costs no ticks, and takes none of the kernel's memory.

import type { Volume } from "../../fs/blocks/volume.ts";
import { assert } from "../../hal/assert.ts";
import type { TraceEntry } from "../../hal/disk.ts";
import type { BootObserver, BootOptions } from "../../kernel/options.ts";
import type { SectorUse } from "../../offline/check/checker.ts";
import type { SlotInUse } from "../../storage/journal.ts";
import type { DiskRequest, Purpose } from "../../storage/synch-disk.ts";
import { Owners } from "./owners.ts";

export type Parts = Parameters<BootObserver["starting"]>[0];

export interface Content {
  /** For a slot of the log, that of the block it stands for. */
  readonly use: SectorUse;
  readonly isInLog: boolean;
}

export interface WatchedRequest extends TraceEntry, Content {
  readonly purpose: Purpose;
}

export interface Listener {
  started?(parts: Parts): void;
  requested(request: WatchedRequest): void;
}

/** It follows whichever machine was last booted with its options. */
export class Watcher implements BootObserver {
  owners: Owners | undefined;
  private volume: Volume | undefined;
  private request: DiskRequest | undefined;

  constructor(private readonly listener: Listener) {}

  get bootOptions(): Pick<BootOptions, "observer" | "trace"> {
    return { observer: this, trace: (entry) => this.traced(entry) };
  }

  starting(parts: Parts): void {
    this.owners = new Owners(parts.image);
    this.volume = undefined;
    parts.disk.observer = (request) => {
      this.request = request;
    };
    this.listener.started?.(parts);
  }

  mounted(volume: Volume): void {
    assert(this.owners, "a machine starts before it mounts");
    this.volume = volume;
    this.owners.layout = volume.layout;
    volume.observer = this.owners;
  }

  slots(): SlotInUse[] {
    return this.volume?.journal.slots() ?? [];
  }

  contentOf(block: number, slots?: readonly SlotInUse[]): Content {
    const { owners } = this;
    assert(owners, "a machine starts before it has blocks");
    const use = owners.labelOf(block);
    const isOnLogTrack = use.role === "log";
    // A version 2 log that runs out of slots borrows free blocks.
    if (!isOnLogTrack && !owners.layout?.unix) return { use, isInLog: false };
    const listed = (slots ?? this.slots()).find(({ slot }) => slot === block)?.home;
    // Recovery may read a slot before the log lists it.
    const home = listed ?? (isOnLogTrack || use.role === "free" ? owners.homesAtBoot.get(block) : undefined);
    return home === undefined ? { use, isInLog: isOnLogTrack } : { use: owners.labelOf(home), isInLog: true };
  }

  private traced(entry: TraceEntry): void {
    assert(this.request, "the queue tells of a request before the disk does");
    this.listener.requested({ ...entry, ...this.contentOf(this.request.block), purpose: this.request.purpose });
  }
}
