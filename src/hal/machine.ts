import { type Clock, STOPPED_CLOCK } from "./clock.ts";
import type { Debug } from "./debug.ts";
import { Disk, type DiskOptions } from "./disk.ts";
import { FlatTiming, RealisticTiming } from "./disk-timing.ts";
import type { DiskImage } from "./image.ts";
import { Interrupts } from "./interrupts.ts";
import { startTimer } from "./timer.ts";

export interface MachineOptions extends DiskOptions {
  /** Turns on random, repeatable preemption. */
  readonly seed?: number | undefined;
  /** False gives every disk request the same latency. */
  readonly realism?: boolean | undefined;
  readonly debug?: Debug | undefined;
  /** Gives the files of a UNIX disk their times. Without one, it is always the start of 1970. */
  readonly clock?: Clock | undefined;
}

/** One simulated computer. Machines share nothing, so a process can hold any number of them. */
export class Machine {
  readonly debug: Debug;
  readonly interrupts: Interrupts;
  readonly disk: Disk;
  clock: Clock;
  /** Kept by the console and the pager, for the statistics. */
  readonly counters = { consoleReads: 0, consoleWrites: 0, pageFaults: 0 };

  constructor(image: DiskImage, options: MachineOptions = {}) {
    this.debug = options.debug ?? {};
    this.clock = options.clock ?? STOPPED_CLOCK;
    this.interrupts = new Interrupts(this.debug);
    const timing = options.realism === false ? new FlatTiming() : new RealisticTiming();
    this.disk = new Disk(image, timing, this.interrupts, this.debug, options);
    if (options.seed !== undefined) startTimer(this.interrupts, options.seed);
  }
}
