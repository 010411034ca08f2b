// The crash tester: cuts the power at every disk write of a run, and again at every write of each recovery.
// What is left must recover soundly (recovery.ts), to the state after an allowed prefix of the calls (survivors.ts).

import { DiskImage } from "../../hal/image.ts";
import { boot, type Kernel } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { modelOf } from "../model/from-disk.ts";
import { type History, recordCalls } from "../model/history.ts";
import { Orders } from "../model/linearize.ts";
import { type Scenario, setUp, stoppedBy, whyUnexplained } from "../model/scenario.ts";
import { runScripts } from "../model/scripts.ts";
import { type Subject, THIS_KERNEL } from "../model/subject.ts";
import { type DiskWrite, RecordingImage } from "./recording-image.ts";
import { Recoveries } from "./recovery.ts";
import { Replay } from "./replay.ts";
import { Survivors } from "./survivors.ts";

export interface CrashPoint {
  /** The workload's writes before the power failed. */
  readonly writes: number;
  /** If it failed again during recovery: recovery's writes before that. */
  readonly recoveryWrites?: number;
  /** Undefined if all is well. */
  readonly problem: string | undefined;
}

/** A run from boot to halt, as plain data. */
export interface Recording {
  readonly firstImage: Uint8Array;
  readonly writes: readonly DiskWrite[];
  readonly history: History;
}

/** The crash points that follow from `first` writes up to, but not including, `end`. */
export interface Stretch {
  readonly first: number;
  readonly end: number;
}

interface CrashOptions {
  /** Made for each boot, since a policy has state. */
  readonly overrides?: () => BootOptions;
  readonly stretch?: Stretch | undefined;
  /** What recovers and checks the crashed disks. Another release can take the place of this one. */
  readonly recoverer?: Subject;
}

/** Says what is wrong with the files that recovery leaves after a crash at so many writes, if anything is. */
export type FileJudge = (tree: readonly string[], writes: number) => string | undefined;

/** What a file system promises of a crash. Given a run and its last files, it returns a judge, or why it cannot. */
export type CrashPromise = (recording: Recording, finalTree: readonly string[]) => FileJudge | string;

const EVERY_WRITE: Stretch = { first: 0, end: Number.POSITIVE_INFINITY };
const MOST_LINES_SHOWN = 12;

/** Boots a copy of `image`. The caller runs what it likes on the kernel, and `finish` halts it. */
export function startRecording(image: DiskImage, options: BootOptions): { kernel: Kernel; finish(): Recording } {
  const disk = new RecordingImage(image);
  const kernel = boot(disk, options);
  const history = recordCalls(kernel);
  return {
    kernel,
    finish(): Recording {
      kernel.halt();
      return { firstImage: image.bytes, writes: disk.writes, history };
    },
  };
}

export function* crashPointsOf(
  scenario: Scenario,
  { overrides, stretch, recoverer }: CrashOptions = {},
): Generator<CrashPoint> {
  const options = (): BootOptions => ({ ...scenario.options, ...overrides?.() });
  const forTheRun = options();
  let tester: CrashTester;
  try {
    const { kernel, finish } = startRecording(setUp(scenario).image, forTheRun);
    runScripts(kernel, scenario.scripts);
    tester = new CrashTester(finish(), options, recoverer);
  } catch (error) {
    yield { writes: 0, problem: stoppedBy(error) };
    return;
  }
  yield* tester.crashPoints(stretch);
}

export class CrashTester {
  /** Or what is wrong with the run even without a crash. */
  private readonly judge: FileJudge | string;
  private readonly recoveries: Recoveries;
  private readonly spare: Uint8Array;

  constructor(
    private readonly recording: Recording,
    options: () => BootOptions,
    recoverer: Subject = THIS_KERNEL,
    promise: CrashPromise = somePrefix,
  ) {
    const { firstImage, writes } = recording;
    this.spare = firstImage.slice();
    this.recoveries = new Recoveries(firstImage.slice(), options, recoverer);
    const end = this.recoveries.findingFor(this.replayTo(writes.length));
    this.judge = "problem" in end ? end.problem : promise(recording, end.tree);
  }

  *crashPoints({ first, end }: Stretch = EVERY_WRITE): Generator<CrashPoint> {
    const { judge } = this;
    if (typeof judge === "string") {
      if (first === 0) yield { writes: 0, problem: `even without a crash, ${judge}` };
      return;
    }
    const crashed = this.replayTo(first);
    for (const [offset, write] of this.recording.writes.slice(first, end).entries()) {
      yield* this.pointsAfter(first + offset, crashed, judge);
      crashed.writeSector(write.sector, write.contents);
    }
  }

  private *pointsAfter(writes: number, crashed: Replay, judge: FileJudge): Generator<CrashPoint> {
    let allowed: string | undefined;
    const problemOf = (replay: Replay): string | undefined => {
      const finding = this.recoveries.findingFor(replay);
      if ("problem" in finding) return finding.problem;
      const key = finding.tree.join("\0");
      const wrong = key === allowed ? undefined : judge(finding.tree, writes);
      if (wrong === undefined) allowed = key;
      return wrong;
    };

    const problem = problemOf(crashed);
    yield { writes, problem };
    if (problem !== undefined) return;

    let recovery: readonly DiskWrite[];
    try {
      recovery = this.recoveries.writesAfter(crashed);
    } catch (error) {
      yield { writes, recoveryWrites: 0, problem: this.recoveries.explain(error) };
      return;
    }
    if (recovery.length < 2) return;
    const interrupted = crashed.branchOnto(this.spare);
    for (const [before, { sector, contents }] of recovery.slice(0, -1).entries()) {
      interrupted.writeSector(sector, contents);
      yield { writes, recoveryWrites: before + 1, problem: problemOf(interrupted) };
    }
  }

  private replayTo(writes: number): Replay {
    const replay = new Replay(this.recording.firstImage.slice());
    for (const { sector, contents } of this.recording.writes.slice(0, writes)) replay.writeSector(sector, contents);
    return replay;
  }
}

/** This kernel's promise: a crash leaves the state after some prefix of the calls. */
function somePrefix({ firstImage, history }: Recording, finalTree: readonly string[]): FileJudge | string {
  const initial = modelOf(new DiskImage(firstImage));
  const orders = new Orders(history, initial, finalTree);
  if (!orders.isLinearizable) return whyUnexplained(history, initial, finalTree);
  const survivors = new Survivors(orders, history, initial.logSlots > 0);
  return (tree, writes) => {
    const verdict = survivors.judge(tree, writes);
    return verdict === "allowed" ? undefined : describeWrongFiles(tree, verdict === "not found");
  };
}

function describeWrongFiles(tree: readonly string[], wasCutShort: boolean): string {
  const hidden = tree.length - MOST_LINES_SHOWN;
  const files = tree.slice(0, MOST_LINES_SHOWN).join(", ") + (hidden > 0 ? `, and ${hidden} more` : "");
  const tried = wasCutShort ? " (of the many that were tried)" : "";
  return `no allowed prefix of the calls${tried} leaves ${tree.length > 0 ? `these files: ${files}` : "an empty disk"}`;
}
