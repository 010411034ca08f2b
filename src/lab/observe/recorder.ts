// Makes recordings of the machines that are booted with its options.

import type { DiskImage } from "../../hal/image.ts";
import { blockOfSector } from "../../offline/inspect/inspection.ts";
import type { Buffered } from "../../storage/buffer.ts";
import type { BufferState, BufferView, Memory, Moment, Recording, SlotView, Step } from "./recording.ts";
import { ThreadLanes } from "./thread-lanes.ts";
import { type Listener, type Parts, type WatchedRequest, Watcher } from "./watcher.ts";

/** Of one recording. Later requests are only counted. */
const MOST_STEPS = 50_000;
const AT_BOOT = { sector: 0, tick: 0, latency: 0 };
const NO_MEMORY: Memory = { buffers: [], slots: [] };

interface Take {
  readonly start: Moment;
  readonly diskFreeAt: number;
  readonly steps: Step[];
  readonly counts: { read: number; write: number };
  readonly threads: ThreadLanes;
}

export class Recorder implements Listener {
  readonly watcher = new Watcher(this);
  private machine: Parts | undefined;
  private take: Take;
  private last = AT_BOOT;
  private places: (Buffered | undefined)[] = [];
  private memory = NO_MEMORY;
  /** A copy of the disk, until the next write. Moments share it, since a disk can be large. */
  private snapshot: DiskImage | undefined;

  /** `image` is the disk until a machine boots. */
  constructor(private image: DiskImage) {
    this.take = this.newTake();
  }

  /** Drops what has been recorded. So does a boot, as its clock starts again. */
  begin(): void {
    this.take = this.newTake();
  }

  /** The machine is off, and this is its disk. */
  detach(image: DiskImage): void {
    this.machine = undefined;
    this.follow(image);
  }

  /** All since the last `begin`. It can be asked for while the machine runs. */
  recording(): Recording {
    const { start, diskFreeAt, steps, counts, threads } = this.take;
    const lanes = threads.lanes.map(({ name, spans }) => ({ name, spans: [...spans] }));
    const end = this.now();
    return {
      start,
      end,
      diskFreeAt,
      steps: [...steps],
      reads: counts.read,
      writes: counts.write,
      lanes,
      lanesEnd: threads.fullAt,
    };
  }

  started(machine: Parts): void {
    const { scheduler } = machine;
    this.machine = machine;
    this.follow(machine.image);
    this.last = AT_BOOT;
    this.places = [];
    scheduler.onChange = (thread, state) => this.take.threads.change(thread, state, scheduler.interrupts.now);
    this.begin();
  }

  requested(request: WatchedRequest): void {
    const { steps, counts } = this.take;
    counts[request.op]++;
    if (request.op === "write") this.snapshot = undefined;
    if (steps.length < MOST_STEPS) {
      const written = request.op === "write" ? this.image.sector(request.sector).slice() : undefined;
      steps.push({ ...request, previous: this.last.sector, written, memory: this.look() });
    }
    this.last = request;
  }

  private follow(image: DiskImage): void {
    if (image !== this.image) this.snapshot = undefined;
    this.image = image;
  }

  private newTake(): Take {
    const threads = new ThreadLanes((resource) => this.withPaths(resource));
    const start = this.now();
    const diskFreeAt = this.machine ? Math.max(start.tick, this.last.tick + this.last.latency) : 0;
    return { start, diskFreeAt, steps: [], counts: { read: 0, write: 0 }, threads };
  }

  private now(): Moment {
    this.snapshot ??= this.image.clone();
    return { tick: this.machine?.scheduler.interrupts.now ?? 0, disk: this.snapshot, memory: this.look() };
  }

  /** Little changes from one request to the next, so each view shares what it can with the last. */
  private look(): Memory {
    if (!this.machine) return NO_MEMORY;
    const { cache, disk } = this.machine;
    const listed = this.watcher.slots();
    const buffers = this.seat(cache.contents()).map((buffer, place): BufferView | undefined => {
      if (!buffer) return undefined;
      const { use, isInLog } = this.watcher.contentOf(buffer.block, listed);
      const [sector, state, old] = [disk.sectorOf(buffer.block), stateOf(buffer), this.memory.buffers[place]];
      return old?.use === use && old.sector === sector && old.state === state ? old : { use, isInLog, sector, state };
    });
    const slots = listed.map((slot, index): SlotView => {
      const [{ use }, old] = [this.watcher.contentOf(slot.home, listed), this.memory.slots[index]];
      return old?.use === use && old.slot === slot.slot && old.isCommitted === slot.isCommitted
        ? old
        : { ...slot, use, sector: disk.sectorOf(slot.slot) };
    });
    this.memory = { buffers, slots };
    return this.memory;
  }

  /** The cache keeps its buffers in no order. Here a newcomer takes the first place that is empty. */
  private seat(buffers: readonly Buffered[]): (Buffered | undefined)[] {
    const newcomers = new Set(buffers);
    const places = this.places.map((buffer) => (buffer && newcomers.delete(buffer) ? buffer : undefined));
    for (const buffer of newcomers)
      places[places.includes(undefined) ? places.indexOf(undefined) : places.length] = buffer;
    this.places = places;
    return places;
  }

  /** The kernel knows a file by its header, and a reader by its path. */
  private withPaths(resource: string): string {
    const { owners } = this.watcher;
    const [, unit, number] = /\b(sector|block) (\d+)$/.exec(resource) ?? [];
    if (!owners?.layout || number === undefined) return resource;
    const block = unit === "block" ? Number(number) : blockOfSector(Number(number), owners.layout);
    const { role, path } = this.watcher.contentOf(block).use;
    if (path === undefined) return unit === "block" ? `the read of a block (${role})` : resource;
    return unit === "block" ? `the read of a block of ${path}` : `the lock of ${path}`;
  }
}

function stateOf({ request, dirty }: Buffered): BufferState {
  if (request?.op === "read") return "reading";
  if (dirty) return "dirty";
  return request ? "writing" : "clean";
}
