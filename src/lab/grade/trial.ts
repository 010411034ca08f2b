// Trial: a submission in one test, as a subject for the testers. It draws the test's data from the seed, and keeps
// every boot within limits that are counted in ticks, so that a verdict is the same on any host.

import { DiskImage, offsetOfSector } from "../../hal/image.ts";
import { Random } from "../../hal/random.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { CourseOptions } from "../course/course-kernel.ts";
import { MissingCall } from "../course/errors.ts";
import type { BootedSystem } from "../course/system.ts";
import { mix, noise } from "../model/contents.ts";
import { FILE_SYSTEM_CALLS, OPEN_FILE_CALLS, type TestedFileSystem } from "../model/recorded-calls.ts";
import type { Booted, Subject } from "../model/subject.ts";
import type { Feature, OptionalCall } from "./features.ts";
import { KnownPaths } from "./known-paths.ts";
import { Wrong } from "./outcome.ts";

/** Some call must return this often. Writing every sector of the disk, a whole turn apart, takes half as long. */
export const TICKS_PER_CALL = 30_000_000;

/** What is graded: a student's module, or this project's kernel. */
export interface Entrant {
  /** Nothing but the disk may last from one boot to the next. */
  boot(image: DiskImage, options: CourseOptions): EntrantSystem;
  /** An error in words, with the student's own lines. */
  explain(error: unknown): string;
  /** Runs code that may enter the student's, and so may never return. */
  supervise<T>(code: () => T): T;
  /** Is told whenever the machine does something, with the name of the call if one is starting. */
  pulse(call?: string): void;
}

export interface EntrantSystem extends BootedSystem, Pick<Booted, "machine" | "scheduler"> {
  has?(call: OptionalCall): boolean;
  limitTicks?(ticks: number): void;
}

export interface GradedSystem extends Booted, Pick<BootedSystem, "yield" | "statistics"> {}

export class Trial implements Subject {
  readonly random: Random;
  readonly paths = new KnownPaths();
  /** The ticks that all the boots so far have spent outside the idle loop: a measure of the host's work. */
  private pastWork = 0;
  private latest: EntrantSystem | undefined;
  private formatted: DiskImage | undefined;
  /** The call in which each error arose. */
  private readonly origins = new WeakMap<object, string>();

  constructor(
    private readonly entrant: Entrant,
    seed: number,
    testNumber: string,
    private readonly features: ReadonlySet<Feature>,
  ) {
    this.random = new Random([...testNumber].reduce((hash, digit) => mix(hash, digit.charCodeAt(0)), seed));
  }

  get work(): number {
    return this.pastWork + (this.latest?.machine.interrupts.systemTicks ?? 0);
  }

  has(feature: Feature): boolean {
    return this.features.has(feature);
  }

  offers(call: OptionalCall): boolean {
    if (!this.latest) this.newDisk();
    return this.latest?.has?.(call) ?? true;
  }

  /** Random bytes, which no file system can compress or guess. */
  bytes(length: number): Uint8Array {
    return noise(length, this.random.below(2 ** 31));
  }

  /** A formatted disk. If the submission can take it, the disk was full of other bytes before. */
  newDisk(isUsed: boolean = this.has("used disks")): DiskImage {
    if (!this.formatted) {
      const image = DiskImage.blank();
      if (isUsed) image.bytes.set(this.bytes(image.bytes.length - offsetOfSector(0)), offsetOfSector(0));
      this.boot(image, { format: true }).halt();
      this.formatted = image;
    }
    return this.formatted.clone();
  }

  /** Every request takes the same time unless `realism` is asked for, which spares the host the idle timer. */
  boot(image: DiskImage, { format, seed, crashAfter, trace, realism = false }: BootOptions = {}): GradedSystem {
    const { entrant } = this;
    const options: CourseOptions = {
      format: Boolean(format),
      seed,
      crashAfter,
      realism,
      tickLimit: TICKS_PER_CALL,
      trace: (entry): void => {
        entrant.pulse();
        trace?.(entry);
      },
    };
    const system = this.during(format ? "format or mount" : "mount", () => entrant.boot(image, options));
    this.pastWork = this.work;
    this.latest = system;
    this.paths.booted();
    const { machine, scheduler } = system;
    return {
      machine,
      scheduler,
      fileSystem: this.facadeOf<TestedFileSystem>(system, system.fileSystem, FILE_SYSTEM_CALLS),
      run: (body) => entrant.supervise(() => system.run(body)),
      fork: (name, body) => system.fork(name, body),
      join: (thread) => system.join(thread),
      yield: () => system.yield(),
      statistics: () => system.statistics(),
      halt: () => this.during("unmount", () => this.halt(system)),
    };
  }

  readTree = (fileSystem: TestedFileSystem): Op<string[]> => this.paths.readTree(fileSystem, this.offers("list"));

  explain(error: unknown): string {
    if (error instanceof Wrong) return error.message;
    if (error instanceof MissingCall) return `This test needs a call that is missing: ${error.message}.`;
    const call = this.origins.get(Object(error));
    const verb = error instanceof FsError ? "failed" : "stopped";
    return call === undefined ? this.entrant.explain(error) : `${call} ${verb}: ${this.entrant.explain(error)}`;
  }

  /** For an error that the reader has already been shown the call of. */
  explainAlone(error: unknown): string {
    return this.entrant.explain(error);
  }

  private halt(system: EntrantSystem): Record<never, never> {
    // Only one test needs unmount, so without it the others make do with sync.
    if (this.offers("unmount")) system.halt();
    else if (this.offers("sync")) system.run(system.fileSystem.sync());
    return {};
  }

  private during<T>(call: string, code: () => T): T {
    try {
      this.entrant.pulse(call);
      return this.entrant.supervise(code);
    } catch (error) {
      this.noteOrigin(error, call);
      throw error;
    }
  }

  private facadeOf<Facade>(system: EntrantSystem, target: object, calls: object): Facade {
    const facade: Record<string, unknown> = {};
    for (const name in calls) facade[name] = (...operands: unknown[]) => this.call(system, target, name, operands);
    return facade as Facade;
  }

  private *call(system: EntrantSystem, target: object, name: string, operands: unknown[]): Op<unknown> {
    this.entrant.pulse(name);
    try {
      const value = yield* Reflect.get(target, name).apply(target, operands);
      if (typeof operands[0] === "string") this.paths.succeeded(name, operands[0]);
      if (name === "open") return this.facadeOf(system, value, OPEN_FILE_CALLS);
      // The model lists names in order.
      return name === "list" ? value.sort(byName) : value;
    } catch (error) {
      const shown = operands.map((each) =>
        each instanceof Uint8Array ? `${each.length} bytes` : JSON.stringify(each),
      );
      this.noteOrigin(error, `${name}(${shown.join(", ")})`);
      throw error;
    } finally {
      system.limitTicks?.(TICKS_PER_CALL);
    }
  }

  private noteOrigin(error: unknown, call: string): void {
    if (typeof error === "object" && error !== null) this.origins.set(error, call);
  }
}

function byName(a: { readonly name: string }, b: { readonly name: string }): number {
  return a.name < b.name ? -1 : 1;
}
