// One computer with what the page shows of it: its last command, the place on that command's timeline, and its trials.

import { diskAt, type Recording } from "../../../lab/observe/recording.ts";
import { quantity } from "../../drawing/text.ts";
import { Computer, type Disk, NO_SCREEN, type Screen, type Turn } from "./computer.ts";
import { breathe, type Operator, TapeOperator } from "./operator.ts";
import { describeSettings, type Settings } from "./settings.ts";

const MOST_TRIALS = 6;

/** What the last command cost with some settings. */
export interface Trial {
  readonly label: string;
  readonly ticks: number;
}

export class Workbench {
  computer: Computer;
  recording: Recording;
  /** How many of the recording's requests are done. */
  position = 0;
  trials: readonly Trial[] = [];
  private operator: Operator | undefined;
  private isStopped = false;

  constructor(disk: Disk, settings: Settings) {
    this.computer = new Computer(disk, settings);
    this.recording = this.computer.recording();
  }

  /** The disk as it is now. */
  get disk(): Disk {
    return { name: this.computer.origin.name, image: this.computer.image };
  }

  get lastLine(): string | undefined {
    return this.computer.history.at(-1)?.line;
  }

  async run(turn: Turn, operator: Operator, screen: Screen): Promise<void> {
    const { computer } = this;
    const { image } = computer;
    this.operator = operator;
    this.trials = [];
    await computer.run(turn, operator, screen);
    this.operator = undefined;
    if (computer.image === image) this.noteTrial();
    else this.replaceDisk(this.disk);
  }

  /** Goes through every command again, and shows the last. If it is stopped, nothing changes and it returns false. */
  async retry(settings: Settings, screen: Screen, beforeLast: (twin: Computer) => void): Promise<boolean> {
    const { history } = this.computer;
    this.isStopped = false;
    const twin = await this.computer.twin(settings);
    for (const turn of history) {
      await breathe();
      if (this.isStopped) break;
      const isLast = turn === history.at(-1);
      if (isLast) beforeLast(twin);
      this.operator = new TapeOperator(turn.tape, () => {});
      await twin.run(turn, this.operator, isLast ? { ...screen, save: NO_SCREEN.save } : NO_SCREEN);
    }
    if (this.isStopped) return false;
    this.computer = twin;
    this.noteTrial();
    return true;
  }

  stop(): void {
    this.isStopped = true;
    this.operator?.interrupt();
  }

  /** Goes on from the disk as it was at the present position, and returns what to say of that. */
  cutPower(): string {
    const { recording, position, computer } = this;
    const writes = recording.steps.slice(0, position).filter(({ op }) => op === "write").length;
    this.replaceDisk({ ...computer.origin, image: diskAt(recording, position) });
    return `The power failed after ${quantity(writes, "write")} of that command.`;
  }

  replaceDisk(disk: Disk): void {
    this.computer = new Computer(disk, this.computer.settings);
    this.trials = [];
    this.refresh();
  }

  /** Catches up with the machine, and moves to the end of the timeline. */
  refresh(): void {
    this.recording = this.computer.recording();
    this.position = this.recording.steps.length;
  }

  private noteTrial(): void {
    this.refresh();
    if (this.lastLine === undefined) return;
    const { start, end } = this.recording;
    const label = describeSettings(this.computer.settings);
    const trial = { label, ticks: end.tick - start.tick };
    if (this.trials.some((each) => each.label === label)) return;
    // The first is what the others are compared with.
    this.trials = [...this.trials.slice(0, 1), ...this.trials.slice(1).slice(2 - MOST_TRIALS), trial];
  }
}
