// The state of the page, and all that a user can do to it. It knows nothing of the DOM: the panels draw it anew at
// each change. One activity has the machine at a time, and lines that are typed meanwhile wait their turn.

import { MAX_FILE_SIZE, MAX_TRACKS } from "../../../fs/layout.ts";
import { SECTORS_PER_TRACK } from "../../../hal/disk-timing.ts";
import { DiskImage, ImageError, offsetOfSector } from "../../../hal/image.ts";
import { contentsOf } from "../../../offline/inspect/disk-contents.ts";
import { printable } from "../../../shell/io/output.ts";
import { typed } from "../../../shell/syntax/words.ts";
import { FsError } from "../../../storage/errors.ts";
import { grouped } from "../../drawing/text.ts";
import type { Lesson, Tab } from "../lessons/lesson.ts";
import { emptyDisk } from "./commands.ts";
import type { Computer, Disk, Screen, Turn } from "./computer.ts";
import { breathe, LiveOperator, type Typed } from "./operator.ts";
import { describeSettings, type Settings, USUAL_SETTINGS } from "./settings.ts";
import { Workbench } from "./workbench.ts";

const LARGEST_IMAGE = offsetOfSector(MAX_TRACKS * SECTORS_PER_TRACK);
/** How often the panels follow a long command. */
const REFRESH_MS = 250;

export interface Console extends Screen {
  /** Shows a line as typed. */
  echo(prompt: string, line: string): void;
  /** A line from the page, and not from the machine. */
  remark(text: string): void;
  clear(): void;
}

/** As a browser's File has it. */
interface HostFile {
  readonly name: string;
  readonly size: number;
  arrayBuffer(): Promise<ArrayBuffer>;
}

interface Notice {
  readonly text: string;
  readonly kind: "error" | "replaced";
}

export class Playground {
  /** The user's own, or a lesson's. */
  bench: Workbench;
  activity: "running" | "reading" | "retrying" | undefined;
  lesson: { readonly lesson: Lesson; readonly step: number } | undefined;
  tab: Tab = "requests";
  sector: number | undefined;
  notice: Notice | undefined;
  onChange: () => void = () => {};

  private readonly own: Workbench;
  private files: Turn["files"] = new Map();
  private readonly typedAhead: Typed[] = [];
  private reader: ((line: Typed) => void) | undefined;
  private queue: Promise<void> = Promise.resolve();
  private refreshedAt = 0;

  constructor(
    private readonly console: Console,
    disk: Disk = { name: "DISK", image: emptyDisk() },
  ) {
    this.own = new Workbench(disk, USUAL_SETTINGS);
    this.bench = this.own;
    console.remark('Type below. "help" lists the commands.');
  }

  get prompt(): string {
    return promptOf(this.bench.computer);
  }

  /** A line for the command that is waiting for one, or else for the shell. */
  type(line: Typed): Promise<void> {
    if (this.reader) this.reader(line);
    else this.typedAhead.push(line);
    return this.enqueue(async () => {
      const next = this.typedAhead.shift();
      if (next !== undefined) await this.runLine(next);
    });
  }

  stop(): void {
    this.typedAhead.length = 0;
    if (this.activity) this.bench.stop();
    if (this.activity === "reading") this.activity = "running";
  }

  complete(line: string): [candidates: string[], typed: string] {
    return this.activity ? [[], ""] : this.bench.computer.complete(line, this.files);
  }

  show(view: { readonly tab?: Tab; readonly position?: number; readonly sector?: number }): void {
    const { bench } = this;
    this.tab = view.tab ?? this.tab;
    this.sector = view.sector ?? this.sector;
    bench.position = Math.max(0, Math.min(view.position ?? bench.position, bench.recording.steps.length));
    this.onChange();
  }

  dismissNotice(): void {
    this.notice = undefined;
    this.onChange();
  }

  change(settings: Partial<Settings>): Promise<void> {
    return this.inTurn(() => this.retry(settings));
  }

  cutPower(): Promise<void> {
    return this.inTurn(() => this.cutAndBoot());
  }

  openDisk(file: HostFile): Promise<void> {
    return this.inTurn(async () => {
      const image = new DiskImage(await bytesOf(file, LARGEST_IMAGE, "disk image"));
      contentsOf(image);
      this.leaveLesson();
      await this.changeDisk({ name: file.name, image });
    }, file.name);
  }

  /** Takes back the disk that was last replaced. */
  restoreDisk(): Promise<void> {
    return this.inTurn(async () => this.bench.previous && this.changeDisk(this.bench.previous));
  }

  addFile(file: HostFile): Promise<void> {
    return this.inTurn(async () => {
      const name = file.name === "-" ? "./-" : file.name;
      this.files = new Map([...this.files, [name, await bytesOf(file, MAX_FILE_SIZE, "file")]]);
      await this.runLine(`put ${name.startsWith("-") ? "-- " : ""}${typed(name, undefined)}`);
    }, file.name);
  }

  /** The machine halts first, as it does at the end of a script. */
  download(): Promise<void> {
    return this.inTurn(async () => {
      await this.halt();
      const { origin, image } = this.bench.computer;
      this.console.save(origin.name, image.bytes);
    });
  }

  /** A lesson has a disk of its own. Going back starts it again, and runs up to that step. */
  goTo(lesson: Lesson | undefined, step: number = 0): Promise<void> {
    return this.inTurn(async () => {
      const done = this.lesson && this.lesson.lesson === lesson && this.lesson.step < step ? this.lesson.step + 1 : 0;
      this.notice = undefined;
      if (!lesson) return this.leaveLesson();
      if (done === 0) {
        this.bench = new Workbench({ name: "DISK", image: emptyDisk() }, USUAL_SETTINGS);
        this.console.clear();
        this.console.remark(`${lesson.title}, on a new disk`);
      }
      for (let next = done; next <= step; next++) await this.teach(lesson, next);
    });
  }

  private async teach(lesson: Lesson, step: number): Promise<void> {
    const { cutsPower, script = [], settings, tab, position, sector } = lesson.steps[step] ?? {};
    if (cutsPower) await this.cutAndBoot();
    for (const line of script) await this.runLine(line);
    if (settings) await this.retry(settings);
    const { recording } = this.bench;
    this.lesson = { lesson, step };
    this.notice = undefined;
    this.sector = sector?.(recording.end.disk);
    this.show({ tab: tab ?? "requests", position: position?.(recording) ?? recording.steps.length });
  }

  private leaveLesson(): void {
    if (this.bench !== this.own) this.console.remark("Back on your own disk");
    [this.bench, this.lesson, this.sector] = [this.own, undefined, undefined];
  }

  private async runLine(line: string): Promise<void> {
    const { bench } = this;
    const { computer } = bench;
    this.console.echo(this.prompt, line);
    if (/^\s*(#|$)/.test(line)) return;
    const operator = new LiveOperator(
      () => this.readLine(),
      () => performance.now() - this.refreshedAt > REFRESH_MS && this.follow("running"),
    );
    this.activity = "running";
    await bench.run({ line, files: this.files, tape: operator.tape }, operator, this.console);
    this.reader = undefined;
    if (bench.computer !== computer) this.notice = { kind: "replaced", text: `"${line}" made a new disk.` };
    await breathe();
  }

  private async readLine(): Promise<Typed> {
    let line = this.typedAhead[0];
    if (this.typedAhead.splice(0, 1).length === 0) {
      line = await new Promise<Typed>((resolve) => {
        this.reader = (answer) => {
          [this.reader, this.activity] = [undefined, "running"];
          resolve(answer);
        };
        // A thread of the machine asks, so the page looks only once the machine has come to rest.
        queueMicrotask(() => this.reader && this.follow("reading"));
      });
    }
    if (line !== undefined) this.console.echo("", line);
    return line;
  }

  private follow(activity: "running" | "reading"): void {
    this.activity = this.reader ? "reading" : activity;
    this.refreshedAt = performance.now();
    this.bench.refresh();
    this.onChange();
  }

  private async retry(changes: Partial<Settings>): Promise<void> {
    const { bench, console } = this;
    const settings = { ...bench.computer.settings, ...changes };
    this.activity = "retrying";
    this.onChange();
    const isDone = await bench.retry(settings, console, (twin) => {
      console.remark(`Again, with ${describeSettings(settings)}`);
      console.echo(promptOf(twin), bench.lastLine ?? "");
    });
    if (!isDone) console.remark("Stopped; the machine is as it was");
  }

  private async cutAndBoot(): Promise<void> {
    const text = this.bench.cutPower();
    this.console.remark(text);
    this.notice = { kind: "replaced", text };
    this.tab = "requests";
    await this.runLine("boot");
  }

  private async changeDisk(disk: Disk): Promise<void> {
    await this.halt();
    this.bench.replaceDisk(disk);
    this.sector = undefined;
    this.notice = { kind: "replaced", text: `${disk.name} is open. The page works on a copy of it.` };
    this.console.remark(`Now on ${disk.name}`);
  }

  private async halt(): Promise<void> {
    if (this.bench.computer.isOn) await this.runLine("exit");
  }

  private inTurn(action: () => Promise<void>, subject?: string): Promise<void> {
    if (this.activity === "reading") this.console.remark("That waits until this command ends; Stop ends it now");
    return this.enqueue(action, subject);
  }

  /** `subject` is what an error is about, if not the disk. */
  private enqueue(action: () => Promise<void>, subject?: string): Promise<void> {
    const turn = this.queue.then(async () => {
      try {
        await action();
      } catch (error) {
        if (!(error instanceof ImageError || error instanceof FsError || error instanceof DOMException)) throw error;
        this.notice = { kind: "error", text: `${subject ?? this.bench.computer.origin.name}: ${error.message}` };
      } finally {
        this.activity = undefined;
        this.onChange();
      }
    });
    this.queue = turn.catch(() => {});
    return turn;
  }
}

function promptOf({ place }: Computer): string {
  return `nachos:${printable(place)}> `;
}

async function bytesOf(file: HostFile, most: number, what: string): Promise<Uint8Array> {
  if (file.size > most)
    throw new ImageError(`it has ${grouped(file.size)} bytes, and a ${what} has at most ${grouped(most)}`);
  return new Uint8Array(await file.arrayBuffer());
}
