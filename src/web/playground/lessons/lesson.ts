// A lesson is a script that really runs, cut into steps. Its words never depend on a number that the kernel's tuning
// could change: a step finds what it points at by asking the recording.

import type { DiskImage } from "../../../hal/image.ts";
import type { Recording, Step } from "../../../lab/observe/recording.ts";
import type { SectorRole } from "../../../offline/check/checker.ts";
import { contentsOf } from "../../../offline/inspect/disk-contents.ts";
import { headerSectorOf } from "../../../offline/inspect/inspection.ts";
import type { Settings } from "../model/settings.ts";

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
interface LessonStep {
  readonly heading: string;
  /** Code stands between backticks. */
  readonly text: string;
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

export function headerOf(path: string): LessonStep["sector"] {
  return (disk) => headerSectorOf(contentsOf(disk), path);
}

export function firstSectorOf(role: SectorRole): LessonStep["sector"] {
  return (disk) => {
    const sector = contentsOf(disk).sectors.findIndex((use) => use.role === role);
    return sector < 0 ? undefined : sector;
  };
}

/** The position at which the best request has just been done: the first of them, if several are. */
export function best(score: (step: Step, recording: Recording) => number): (recording: Recording) => number {
  return (recording) => {
    const scores = recording.steps.map((step) => score(step, recording));
    return scores.indexOf(scores.reduce((most, each) => Math.max(most, each), 0)) + 1;
  };
}
