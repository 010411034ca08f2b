// What the student is asked before a step. No answer is written down anywhere: each is read from the step's run.

import type { DiskImage } from "../../../hal/image.ts";
import type { Recording } from "../../../lab/observe/recording.ts";
import type { Trial } from "../model/workbench.ts";

/** What a step did. */
export interface Run {
  /** The disk as the step found it. */
  readonly diskBefore: DiskImage;
  /** Of the step's last command. */
  readonly recording: Recording;
  readonly position: number;
  readonly trials: readonly Trial[];
}

export interface Outcome {
  /** The choices that came true. */
  readonly answer: readonly string[];
  /** What the run showed, as a sentence. */
  readonly evidence: string;
}

export interface Prediction {
  /** Code stands between backticks. */
  readonly question: string;
  readonly choices: readonly string[];
  /** Any number of the choices may be true, and not just one. */
  readonly takesSeveral: boolean;
  outcomeOf(run: Run): Outcome;
}

/** Each choice stands for a number, and the true one is the nearest by ratio to what is measured. */
export function howMany(
  question: string,
  choices: Readonly<Record<string, number>>,
  measure: (run: Run) => number,
  describe: (measured: number) => string,
): Prediction {
  function outcomeOf(run: Run): Outcome {
    const measured = measure(run);
    const errorOf = (value: number): number => Math.abs(Math.log((value + 1) / (measured + 1)));
    const nearestFirst = Object.entries(choices).sort(([, a], [, b]) => errorOf(a) - errorOf(b));
    return { answer: nearestFirst.slice(0, 1).map(([label]) => label), evidence: describe(measured) };
  }
  return { question, choices: Object.keys(choices), takesSeveral: false, outcomeOf };
}

export function whichOne<Choice extends string>(
  question: string,
  choices: readonly Choice[],
  observe: (run: Run) => readonly [answer: NoInfer<Choice>, evidence: string],
): Prediction {
  function outcomeOf(run: Run): Outcome {
    const [answer, evidence] = observe(run);
    return { answer: [answer], evidence };
  }
  return { question, choices, takesSeveral: false, outcomeOf };
}

/** A choice is true if its test picks out any of the things that `observe` finds in the run. */
export function whichOf<Thing>(
  question: string,
  observe: (run: Run) => readonly Thing[],
  choices: Readonly<Record<string, (thing: Thing) => boolean>>,
  describe: (things: readonly Thing[]) => string,
): Prediction {
  function outcomeOf(run: Run): Outcome {
    const things = observe(run);
    const answer = Object.entries(choices).flatMap(([label, test]) => (things.some(test) ? [label] : []));
    return { answer, evidence: describe(things) };
  }
  return { question, choices: Object.keys(choices), takesSeveral: true, outcomeOf };
}

export function isRight(guess: readonly string[], { answer }: Outcome): boolean {
  return guess.length === answer.length && guess.every((choice) => answer.includes(choice));
}
