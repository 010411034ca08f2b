// A disk, the settings of the machine on it, and the commands that have run there. The three decide everything else,
// so another computer can go through the same commands with other settings.

import type { DiskImage } from "../../../hal/image.ts";
import type { BootOptions } from "../../../kernel/options.ts";
import type { Statistics } from "../../../kernel/statistics.ts";
import { startingImage } from "../../../lab/bench/own-workload.ts";
import { Recorder } from "../../../lab/observe/recorder.ts";
import type { Recording } from "../../../lab/observe/recording.ts";
import { contentsOrReason } from "../../../offline/inspect/disk-contents.ts";
import { completionsOf } from "../../../shell/completion.ts";
import { isRecoverable, messagesOf } from "../../../shell/errors.ts";
import { memorySource } from "../../../shell/io/memory-streams.ts";
import { Output } from "../../../shell/io/output.ts";
import type { Sink } from "../../../shell/io/streams.ts";
import { MemorySession } from "../../../shell/memory-session.ts";
import { Shell } from "../../../shell/shell.ts";
import { hostFilesOf, PAGE_COMMANDS, type PageContext } from "./commands.ts";
import { type Operator, type Tape, TapeOperator } from "./operator.ts";
import type { Settings } from "./settings.ts";

export interface Disk {
  readonly name: string;
  readonly image: DiskImage;
}

export interface Turn {
  readonly line: string;
  /** Those that had been added to the page by then. */
  readonly files: ReadonlyMap<string, Uint8Array>;
  readonly tape: Tape;
  /** When it was typed, in nanoseconds since 1970. The clock stands still during a command, so a replay is exact. */
  readonly time: bigint;
}

/** Where a command's results go. */
export interface Screen extends Pick<PageContext, "save"> {
  readonly stdout: Sink;
  readonly stderr: Sink;
}

const NOWHERE: Sink = { isTerminal: true, isClosed: false, write(): void {} };
export const NO_SCREEN: Screen = { stdout: NOWHERE, stderr: NOWHERE, save(): void {} };

export class Computer {
  readonly history: Turn[] = [];
  /** The format that `origin` has. A copy of it can lose the log or the skew, but gain neither. */
  readonly format: Pick<Settings, "log" | "skew">;
  readonly settings: Settings;
  private readonly recorder: Recorder;
  private session: MemorySession;
  private lastHalt: Statistics | undefined;

  /** `origin` is never changed. */
  constructor(
    readonly origin: Disk,
    settings: Settings,
    reformatted?: DiskImage,
  ) {
    const image = reformatted ?? origin.image.clone();
    this.format = formatOf(origin.image);
    this.settings = { ...settings, ...(reformatted ? formatOf(image) : this.format) };
    this.recorder = new Recorder(image);
    this.session = this.sessionOn(image);
  }

  /** One that starts from the same disk. Throws an ImageError if the disk is too damaged to change its format. */
  async twin(settings: Settings): Promise<Computer> {
    const { origin, format } = this;
    if (settings.log === format.log && settings.skew === format.skew) return new Computer(origin, settings);
    const reformatted = await startingImage({ name: origin.name, run: async () => {} }, settings, origin.image);
    return new Computer(origin, settings, reformatted);
  }

  private get time(): bigint {
    return this.history.at(-1)?.time ?? 0n;
  }

  /** `format`, `upgrade` and `fsck --repair` put another in its place. */
  get image(): DiskImage {
    return this.session.image;
  }

  get bootOptions(): BootOptions {
    const { log: _log, skew: _skew, sync: _sync, unix: _unix, ...options } = this.settings;
    return { ...options, clock: () => this.time };
  }

  get isOn(): boolean {
    return this.session.isMounted;
  }

  /** Of the running machine, or else of the last one. */
  get statistics(): Statistics | undefined {
    return this.isOn ? this.session.mount().statistics() : this.lastHalt;
  }

  /** The working directory. Asking the kernel would cost ticks. */
  get place(): string {
    const { owners } = this.recorder.watcher;
    if (!this.isOn || !owners) return "/";
    const header = this.session.mount().fileSystem.hostDirectory;
    return owners.isRemoved(header) ? "(removed)" : (owners.labelOf(header).path ?? "(damaged)");
  }

  /** Of the command that is running, or else of the last one. */
  recording(): Recording {
    return this.recorder.recording();
  }

  /** Errors go to the screen. The machine boots when a command first needs it. */
  async run(turn: Turn, operator: Operator, { stdout, stderr, save }: Screen): Promise<void> {
    const { session } = this;
    const output = new Output(stdout, stderr);
    const hostFiles = hostFilesOf(turn.files);
    const shell = new Shell({ stdin: operator, events: operator, output, session, hostFiles, save }, PAGE_COMMANDS);
    const steps = [
      () => shell.runLine(turn.line, operator),
      () => (shell.hasExited ? this.halt(output) : this.settings.sync && session.sync()),
    ];
    this.history.push(turn);
    if (!this.isOn) this.recorder.detach(this.image);
    this.recorder.begin();
    for (const step of steps) {
      try {
        await step();
      } catch (error) {
        if (output.isMidLine) output.line();
        for (const message of messagesOf(error, session.diskPath)) output.error(message);
        if (isRecoverable(error)) continue;
        this.session = this.sessionOn(this.image);
        break;
      }
    }
    output.endProgress();
    if (output.isMidLine) output.line();
  }

  /** The names come from a machine of its own on a copy of the disk, so that Tab costs this one no ticks. */
  complete(line: string, files: Turn["files"]): [candidates: string[], typed: string] {
    const session = new MemorySession(this.image.clone());
    for (const [name, file] of this.session.handles) session.handles.set(name, file);
    const events = { onInterrupt: () => () => {}, nextTurn: async () => {} };
    const context = { ...NO_SCREEN, stdin: memorySource(), output: new Output(NOWHERE, NOWHERE), events, session };
    try {
      if (this.place !== "/") session.read((fileSystem) => fileSystem.chdir(this.place));
      return completionsOf(line, new Shell({ ...context, hostFiles: hostFilesOf(files) }, PAGE_COMMANDS));
    } catch {
      // The disk does not mount, or the directory is not on it. The next command will say so.
      return [[], ""];
    }
  }

  /** Halts the machine without a word, so that every change is on the disk. */
  async switchOff(): Promise<void> {
    const tape = { input: [] };
    if (this.isOn)
      await this.run(
        { line: "exit", files: new Map(), tape, time: this.time },
        new TapeOperator(tape, () => {}),
        NO_SCREEN,
      );
  }

  private halt(output: Output): void {
    const statistics = this.session.halt();
    this.session = this.sessionOn(this.image);
    this.lastHalt = statistics ?? this.lastHalt;
    if (statistics) output.line(`Machine halting, after ${statistics.ticks.total} ticks`);
  }

  private sessionOn(image: DiskImage): MemorySession {
    return new MemorySession(image, { ...this.bootOptions, ...this.recorder.watcher.bootOptions }, this.origin.name);
  }
}

function formatOf(image: DiskImage): Pick<Settings, "log" | "skew"> {
  const contents = contentsOrReason(image);
  const { log = true, skew = true } = (typeof contents === "string" ? undefined : contents.layout) ?? {};
  return { log, skew };
}
