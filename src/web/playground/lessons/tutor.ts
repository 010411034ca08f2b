// Takes a student through a lesson. A step's words are true only of the machine that the steps before it left, so
// whenever the student has changed that machine, the lesson runs again from its start, on a new disk.

import type { DiskImage } from "../../../hal/image.ts";
import type { Computer } from "../model/computer.ts";
import type { Settings } from "../model/settings.ts";
import type { Workbench } from "../model/workbench.ts";
import type { Lesson, LessonStep, Tab } from "./lesson.ts";
import type { Outcome } from "./prediction.ts";

/** What a lesson can do to the page. */
export interface Classroom {
  bench(): Workbench;
  startOnNewDisk(lesson: Lesson): void;
  runLine(line: string): Promise<void>;
  retry(settings: Partial<Settings>): Promise<void>;
  cutAndBoot(): Promise<void>;
  point(tab: Tab, sector: number | undefined): void;
}

export interface LessonPlace {
  readonly lesson: Lesson;
  readonly step: number;
  /** The step has not run yet, and waits for the student's prediction. */
  readonly isAsking: boolean;
  /** No choice at all means that the student skipped the question. */
  readonly guess: readonly string[];
  readonly outcome: Outcome | undefined;
}

/** The machine as the lesson left it. */
interface Progress {
  readonly stepsDone: number;
  readonly computer: Computer;
  readonly commands: number;
  readonly disk: DiskImage;
  readonly outcome: Outcome | undefined;
}

export class Tutor {
  place: LessonPlace | undefined;
  private progress: Progress | undefined;
  private readonly guesses = new Map<LessonStep, readonly string[]>();

  constructor(private readonly room: Classroom) {}

  /** Whether the student has run a command, changed a setting or cut the power since the last step. */
  get hasStrayed(): boolean {
    const { computer } = this.room.bench();
    const { progress } = this;
    return progress !== undefined && (computer !== progress.computer || computer.history.length !== progress.commands);
  }

  /** As the last step left it. */
  get disk(): DiskImage | undefined {
    return this.progress?.disk;
  }

  /** Stops just before a step that has a question, until there is a guess. Going to the present step changes nothing. */
  async goTo(lesson: Lesson, step: number, newGuess?: readonly string[]): Promise<void> {
    if (lesson !== this.place?.lesson) this.leave();
    const target = lesson.steps[step];
    if (!target) return;
    if (newGuess && !this.guesses.has(target)) this.guesses.set(target, newGuess);
    const guess = this.guesses.get(target);
    const isAsking = target.prediction !== undefined && guess === undefined;
    const stepsWanted = isAsking ? step : step + 1;

    let progress = this.hasStrayed ? undefined : this.progress;
    this.progress = undefined;
    if (!progress || progress.stepsDone > stepsWanted) {
      this.room.startOnNewDisk(lesson);
      progress = this.progressAfter(0, undefined);
    }
    for (const next of lesson.steps.slice(progress.stepsDone, stepsWanted)) {
      // The student may have moved along the timeline, and a step that cuts the power does so at the present position.
      this.pointAt(lesson.steps[progress.stepsDone - 1]);
      progress = this.progressAfter(progress.stepsDone + 1, await this.run(next, progress.disk));
    }
    this.pointAt(lesson.steps[stepsWanted - 1]);
    this.progress = progress;
    this.place = { lesson, step, isAsking, guess: guess ?? [], outcome: isAsking ? undefined : progress.outcome };
  }

  leave(): void {
    this.place = undefined;
    this.progress = undefined;
    this.guesses.clear();
  }

  private async run(step: LessonStep, diskBefore: DiskImage): Promise<Outcome | undefined> {
    const { room } = this;
    if (step.cutsPower) await room.cutAndBoot();
    for (const line of step.script ?? []) await room.runLine(line);
    if (step.settings) await room.retry(step.settings);
    this.pointAt(step);
    const { recording, position, trials } = room.bench();
    return step.prediction?.outcomeOf({ diskBefore, recording, position, trials });
  }

  private pointAt(step: LessonStep | undefined): void {
    const bench = this.room.bench();
    const { recording } = bench;
    bench.position = step?.position?.(recording) ?? recording.steps.length;
    this.room.point(step?.tab ?? "requests", step?.sector?.(recording.end.disk));
  }

  private progressAfter(stepsDone: number, outcome: Outcome | undefined): Progress {
    const { computer, recording } = this.room.bench();
    return { stepsDone, computer, commands: computer.history.length, disk: recording.end.disk, outcome };
  }
}
