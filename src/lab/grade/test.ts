// What a graded test is. It may assume only the assignment's interface, and judges behaviour, never bytes on the disk.

import type { Feature, OptionalCall } from "./features.ts";
import type { Measurement } from "./outcome.ts";
import type { Trial } from "./trial.ts";

export interface Test {
  /** The part, a dot, and the test's place in the part. */
  readonly number: string;
  readonly name: string;
  /** Its share of its part's points, unless the rubric gives another. */
  readonly weight: number;
  readonly needs?: readonly OptionalCall[];
  /** A test that must pass for this one to earn anything. */
  readonly after?: string;
  /** The features that it asks about. */
  readonly uses?: readonly Feature[];
  /** Throws if the submission fails. A test that returns nothing gives full marks. */
  readonly run: ((trial: Trial) => void) | ((trial: Trial) => Measurement);
}
