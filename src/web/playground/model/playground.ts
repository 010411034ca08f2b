// The state of the page, and all that a user can do to it. It knows nothing of the DOM: the panels draw it anew at
// each change. One activity has the machine at a time, and lines that are typed meanwhile wait their turn.

import { DiskImage, ImageError } from "../../../hal/image.ts";
import { changesBetween, findingsOf } from "../../../lab/observe/power-cut.ts";
import { contentsOf, contentsOrReason } from "../../../offline/inspect/disk-contents.ts";
import { printable } from "../../../shell/io/output.ts";
import { typed } from "../../../shell/syntax/words.ts";
import { FsError } from "../../../storage/errors.ts";
import type { Lesson, Tab } from "../lessons/lesson.ts";
import { type LessonPlace, Tutor } from "../lessons/tutor.ts";
import { emptyDisk } from "./commands.ts";
import type { Computer, Disk, Screen, Turn } from "./computer.ts";
import { bytesOf, type HostFile } from "./host-file.ts";
import { Keyboard } from "./keyboard.ts";
import { breathe, LiveOperator, type Typed } from "./operator.ts";
import { describeSettings, type Settings, USUAL_SETTINGS } from "./settings.ts";
import { type KeptDisk, MOST_SET_ASIDE, Shelf } from "./shelf.ts";
import { Workbench } from "./workbench.ts";

/** How often the panels follow a long command. */
const REFRESH_MS = 250;

export interface Console extends Screen {
  /** Shows a line as typed. */
  echo(prompt: string, line: string): void;
  /** A line from the page, and not from the machine. */
  remark(text: string): void;
  clear(): void;
}

interface Notice {
  readonly text: string;
  readonly kind: "error" | "replaced";
  /** The way back. */
  readonly offer?: { readonly label: string; take(): Promise<void> };
}

export class Playground {
  /** The user's own, or a lesson's. */
  bench: Workbench;
  activity: "running" | "reading" | "retrying" | undefined;
  /** A lesson's own commands are running. They cannot be stopped, or its words would be about half a step. */
  isTeaching = false;
  tab: Tab = "requests";
  sector: number | undefined;
  notice: Notice | undefined;
  onChange: () => void = () => {};

  private readonly own: Workbench;
  private readonly tutor: Tutor;
  /** The student has run commands on a lesson's disk, which is not kept unless it is set aside. */
  private hasWorkInLesson = false;
  private files: Turn["files"] = new Map();
  private readonly keyboard = new Keyboard();
  private queue: Promise<void> = Promise.resolve();
  private refreshedAt = 0;

  /** `first` is the disk of a user who has none on the shelf. */
  constructor(
    private readonly console: Console,
    first: Disk = { name: "DISK", image: emptyDisk() },
    readonly shelf: Shelf = new Shelf(),
  ) {
    const { latest } = shelf;
    this.own = new Workbench(latest ?? first, USUAL_SETTINGS);
    this.bench = this.own;
    this.tutor = new Tutor({
      bench: () => this.bench,
      startOnNewDisk: (lesson) => this.startOnNewDisk(lesson),
      runLine: (line) => this.runLine(line),
      retry: (settings) => this.retry(settings),
      cutAndBoot: () => this.cutAndBoot(),
      point: (tab, sector) => Object.assign(this, { tab, sector }),
    });
    shelf.onChange = () => this.onChange();
    console.remark('Type below. "help" lists the commands.');
    if (!latest) return;
    const offer = { label: "Start afresh", take: () => this.inTurn(() => this.changeDisk(() => first)) };
    this.notice = { kind: "replaced", text: `${latest.name} is as you left it.`, offer };
  }

  get lesson(): LessonPlace | undefined {
    return this.tutor.place;
  }

  get hasStrayed(): boolean {
    return this.tutor.hasStrayed;
  }

  /** Whether a reload would lose something that the user has made. */
  get hasUnsavedWork(): boolean {
    const { settings, isOn } = this.own.computer;
    const isInCache = (isOn && !settings.sync) || (this.activity !== undefined && !this.isTeaching);
    return isInCache || !this.shelf.isSaved || (this.hasWorkInLesson && this.differsFromLesson(this.bench.disk));
  }

  get prompt(): string {
    return promptOf(this.bench.computer);
  }

  /** A line for the command that is waiting for one, or else for the shell. */
  type(line: Typed): Promise<void> {
    if (this.keyboard.isAwaited) this.activity = "running";
    this.keyboard.type(line);
    return this.enqueue(async () => {
      const next = this.keyboard.take();
      if (next !== undefined) await this.runUsersLine(next);
    });
  }

  /** For the shell, even if a program asks for input meanwhile. */
  runLines(lines: readonly string[]): Promise<void> {
    return this.inTurn(async () => {
      for (const line of lines) await this.runUsersLine(line);
    });
  }

  stop(): void {
    this.keyboard.dropTyped();
    if (this.isTeaching) return;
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
      const image = new DiskImage(await bytesOf(file));
      contentsOf(image);
      await this.changeDisk(() => ({ name: file.name, image }));
    }, file.name);
  }

  /** Takes back a disk that was set aside, and sets aside the present one. */
  restoreDisk(kept: KeptDisk): Promise<void> {
    return this.inTurn(async () => {
      if (this.shelf.disks.includes(kept)) await this.changeDisk(() => this.shelf.take(kept));
    });
  }

  addFile(file: HostFile): Promise<void> {
    return this.inTurn(async () => {
      const name = file.name === "-" ? "./-" : file.name;
      this.files = new Map([...this.files, [name, await bytesOf(file)]]);
      await this.runUsersLine(`put ${name.startsWith("-") ? "-- " : ""}${typed(name, undefined)}`);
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

  /** A lesson has a disk of its own. `guess` answers the step's question, and may be empty. */
  goTo(lesson: Lesson | undefined, step: number = 0, guess?: readonly string[]): Promise<void> {
    return this.inTurn(async () => {
      // A second press of the same button must not take away what the first one said.
      const place = this.lesson;
      if (lesson !== place?.lesson || step !== (place?.step ?? 0) || (guess && place?.isAsking))
        this.notice = undefined;
      if (!lesson) return this.leaveLesson();
      await this.rescueWorkInLesson();
      this.isTeaching = true;
      await this.tutor.goTo(lesson, step, guess);
    });
  }

  private startOnNewDisk({ title }: Lesson): void {
    this.bench = new Workbench({ name: "DISK", image: emptyDisk() }, USUAL_SETTINGS);
    this.console.clear();
    this.console.remark(`${title}, on a new disk`);
  }

  private async leaveLesson(): Promise<void> {
    if (this.bench === this.own) return;
    await this.rescueWorkInLesson();
    this.tutor.leave();
    [this.bench, this.sector] = [this.own, undefined];
    this.console.remark("Back on your own disk");
  }

  /** The lesson's disk is about to be dropped. */
  private async rescueWorkInLesson(): Promise<void> {
    if (!this.hasWorkInLesson) return;
    await this.bench.computer.switchOff();
    const { lesson, step = 0 } = this.lesson ?? {};
    this.setAside(this.bench.disk, `from ${lesson?.title}, step ${step + 1}`, "Lessons keep none of your changes.");
    this.hasWorkInLesson = false;
  }

  private differsFromLesson({ image }: Disk): boolean {
    const { disk } = this.tutor;
    if (!disk || typeof contentsOrReason(image) === "string") return false;
    return changesBetween(findingsOf(disk), findingsOf(image)).some(({ kind }) => kind !== "removed");
  }

  /** `event` says why the disk is no longer in use. A lesson's disk is kept only for the student's own files on it. */
  private setAside(disk: Disk, reason: string, event: string): void {
    const isLessons = this.bench !== this.own;
    if (isLessons && !(this.hasWorkInLesson && this.differsFromLesson(disk))) return;
    const { kept, hasDropped } = this.shelf.setAside(disk, reason);
    const text = [
      event,
      isLessons ? "The disk with your files is set aside." : "The disk before is set aside.",
      ...(hasDropped ? [`Only ${MOST_SET_ASIDE} are kept, so the oldest is gone.`] : []),
    ].join(" ");
    const label = isLessons ? "Open it in free play" : "Back to the disk before";
    this.notice = { kind: "replaced", text, offer: { label, take: () => this.restoreDisk(kept) } };
  }

  private runUsersLine(line: string): Promise<void> {
    this.hasWorkInLesson = this.bench !== this.own;
    return this.runLine(line);
  }

  private async runLine(line: string): Promise<void> {
    const { bench } = this;
    const { computer, disk } = bench;
    this.console.echo(this.prompt, line);
    if (/^\s*(#|$)/.test(line)) return;
    const operator = new LiveOperator(
      () => this.readLine(),
      () => performance.now() - this.refreshedAt > REFRESH_MS && this.follow("running"),
    );
    this.activity = "running";
    await bench.run(
      { line, files: this.files, tape: operator.tape, time: BigInt(Date.now()) * 1_000_000n },
      operator,
      this.console,
    );
    this.keyboard.dropReader();
    if (bench.computer !== computer) this.setAside(disk, `before "${line}"`, `"${line}" made a new disk.`);
    await breathe();
  }

  private async readLine(): Promise<Typed> {
    // A thread of the machine asks, so the page looks only once the machine has come to rest.
    queueMicrotask(() => this.keyboard.isAwaited && this.follow("reading"));
    const line = await this.keyboard.read();
    if (line !== undefined) this.console.echo("", line);
    return line;
  }

  private follow(activity: "running" | "reading"): void {
    this.activity = this.keyboard.isAwaited ? "reading" : activity;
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
    const { disk } = this.bench;
    const text = this.bench.cutPower();
    this.console.remark(text);
    this.setAside(disk, "before a power cut", text);
    this.tab = "requests";
    await this.runLine("boot");
  }

  /** The disk is taken only once the present one has halted. */
  private async changeDisk(take: () => Disk): Promise<void> {
    await this.leaveLesson();
    await this.halt();
    const [old, disk] = [this.own.disk, take()];
    this.own.replaceDisk(disk);
    this.sector = undefined;
    this.setAside(old, `before ${disk.name} was opened`, `${disk.name} is open. The page works on a copy of it.`);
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
      const { recording } = this.own;
      try {
        await action();
      } catch (error) {
        if (!(error instanceof ImageError || error instanceof FsError || error instanceof DOMException)) throw error;
        this.notice = { kind: "error", text: `${subject ?? this.bench.computer.origin.name}: ${error.message}` };
      } finally {
        [this.activity, this.isTeaching] = [undefined, false];
        if (this.own.recording !== recording) this.shelf.keep(this.own.disk);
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
