// A lesson is a script that really runs, cut into steps. Its words never depend on a number that the kernel's tuning
// could change: a step finds what it points at by asking the recording.

import type { DiskImage } from "../../../hal/image.ts";
import type { Recording } from "../../../lab/observe/recording.ts";
import type { Settings } from "../model/settings.ts";
import type { Prediction } from "./prediction.ts";

export const TABS = {
  requests: "Requests",
  threads: "Threads",
  sector: "Sector",
  power: "Power cut",
  compare: "Compare",
} as const;
export type Tab = keyof typeof TABS;

export interface Lesson {
  /** For the page's address. */
  readonly id: string;
  readonly title: string;
  readonly steps: readonly LessonStep[];
}

/** What it has is done in the order of these fields. */
export interface LessonStep {
  readonly heading: string;
  /** Code stands between backticks. */
  readonly text: string;
  /** Asked before the step runs. */
  readonly prediction?: Prediction;
  /** The power fails where the step before left the timeline. */
  readonly cutsPower?: boolean;
  readonly script?: readonly string[];
  readonly settings?: Partial<Settings>;
  readonly tab?: Tab;
  /** The panel to look at, if not the tab. */
  readonly spotlight?: "disk" | "cache" | "terminal";
  readonly position?: (recording: Recording) => number;
  readonly sector?: (disk: DiskImage) => number | undefined;
}
