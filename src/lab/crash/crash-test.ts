// The crash tester: cuts the power at every disk write of a run, and again at every write of each recovery.
// What is left must recover soundly (recovery.ts), to the state after an allowed prefix of the calls (survivors.ts).
// If the host is to lose power too, so must the images that lack some writes since the last barrier (host-cache.ts).

import { DiskImage } from "../../hal/image.ts";
import { Random } from "../../hal/random.ts";
import { boot, type Kernel } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { modelOf } from "../model/from-disk.ts";
import { type History, recordCalls } from "../model/history.ts";
import { Orders } from "../model/linearize.ts";
import { type Scenario, setUp, stoppedBy, whyUnexplained } from "../model/scenario.ts";
import { runScripts } from "../model/scripts.ts";
import { type Subject, THIS_KERNEL } from "../model/subject.ts";
import { HostCache } from "./host-cache.ts";
import { type DiskWrite, RecordingImage } from "./recording-image.ts";
import { Recoveries } from "./recovery.ts";
import { Replay } from "./replay.ts";
import { SpoiledRecords, type Spoiling } from "./spoiled-records.ts";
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
  /** Only every so many, but for those at a barrier. The points in the midst of a long transfer are much alike. */
  readonly step?: number;
}

interface CrashOptions {
  /** Made for each boot, since a policy has state. */
  readonly overrides?: () => BootOptions;
  readonly stretch?: Stretch | undefined;
  /** What recovers and checks the crashed disks. Another release can take the place of this one. */
  readonly recoverer?: Subject;
  /** The host loses power too. */
  readonly host?: boolean;
  readonly visit?: CrashVisitor | undefined;
}

/** Says what is wrong with the files that recovery leaves after a crash at so many writes, if anything is. */
export type FileJudge = (tree: readonly string[], writes: number) => string | undefined;

/** What a file system promises of a crash. Given a run and its last files, it returns a judge, or why it cannot. */
export type CrashPromise = (recording: Recording, finalTree: readonly string[]) => FileJudge | string;

/** Says what is wrong with a crashed disk, if anything is. */
type DiskJudge = (crashed: Replay) => string | undefined;

/** Is shown each crashed disk that recovers, until it returns. It may find a problem of its own. */
export type CrashVisitor = (crashed: Replay, tree: readonly string[], writes: number) => string | undefined;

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
  { overrides, stretch, recoverer, host, visit }: CrashOptions = {},
): Generator<CrashPoint> {
  const options = (): BootOptions => ({ ...scenario.options, ...overrides?.() });
  const forTheRun = options();
  let tester: CrashTester;
  let first: number;
  try {
    const { kernel, finish } = startRecording(setUp(scenario).image, forTheRun);
    runScripts(kernel, scenario.scripts);
    const recording = finish();
    first = Math.max(recording.writes.length - (scenario.lastWrites ?? Number.POSITIVE_INFINITY), 0);
    tester = new CrashTester(recording, options, recoverer);
  } catch (error) {
    yield { writes: 0, problem: stoppedBy(error) };
    return;
  }
  yield* tester.crashPoints(stretch ?? { ...EVERY_WRITE, first }, host, visit);
}

export class CrashTester {
  /** Or what is wrong with the run even without a crash. */
  private readonly judge: FileJudge | string;
  private readonly recoveries: Recoveries;
  private readonly spares: Uint8Array[] = [];

  constructor(
    private readonly recording: Recording,
    options: () => BootOptions,
    recoverer: Subject = THIS_KERNEL,
    promise: CrashPromise = somePrefix,
  ) {
    const { firstImage, writes } = recording;
    this.recoveries = new Recoveries(firstImage.slice(), options, recoverer);
    const end = this.recoveries.findingFor(this.replayTo(writes.length));
    this.judge = "problem" in end ? end.problem : promise(recording, end.tree);
  }

  *crashPoints(
    { first, end, step = 1 }: Stretch = EVERY_WRITE,
    hostFails: boolean = false,
    visit?: CrashVisitor,
  ): Generator<CrashPoint> {
    const { judge } = this;
    if (typeof judge === "string") {
      if (first === 0) yield { writes: 0, problem: `even without a crash, ${judge}` };
      return;
    }
    const { writes } = this.recording;
    const crashed = this.replayTo(0);
    const host = hostFails ? new HostCache(this.replayTo(0)) : undefined;
    const layout = this.recoveries.layoutOf(crashed);
    const records = layout && new SpoiledRecords(layout);
    for (const [count, write] of writes.slice(0, end).entries()) {
      const isTried = count >= first && (count % step === 0 || write.followsBarrier);
      if (isTried) yield* this.pointsAfter(count, crashed, judge, host, visit);
      const spoilings = records?.after(write, crashed.sector(write.sector), count) ?? [];
      crashed.writeSector(write.sector, write.contents);
      for (const spoiling of count >= first && layout?.log ? spoilings : [])
        yield this.spoiled(count, crashed, spoiling, judge);
      host?.write(write);
      if (host && count >= first && isLastBeforeBarrier(writes, count)) {
        yield* this.lossesOf(host, { writes: count }, this.judgeAfter(count, judge, true, visit));
      }
    }
  }

  private judgeAfter(writes: number, judge: FileJudge, hostFails: boolean, visit?: CrashVisitor): DiskJudge {
    let allowed: string | undefined;
    return (replay) => {
      const finding = this.recoveries.findingFor(replay);
      // All that the host's barriers can do for a disk without a log is to keep its mark true.
      if (hostFails && finding.isMarkedUnclean) return undefined;
      if ("problem" in finding) return finding.problem;
      const key = finding.tree.join("\0");
      const wrong = key === allowed ? undefined : judge(finding.tree, writes);
      if (wrong === undefined) allowed = key;
      const found = visit?.(replay, finding.tree, writes);
      return wrong ?? found;
    };
  }

  private *pointsAfter(
    writes: number,
    crashed: Replay,
    judge: FileJudge,
    host: HostCache | undefined,
    visit?: CrashVisitor,
  ): Generator<CrashPoint> {
    const problemOf = this.judgeAfter(writes, judge, host !== undefined, visit);
    const problem = problemOf(crashed);
    yield { writes, problem };
    if (problem !== undefined || this.recoveries.findingFor(crashed).isMarkedUnclean) return;

    let recovery: readonly DiskWrite[];
    try {
      recovery = this.recoveries.writesAfter(crashed);
    } catch (error) {
      yield { writes, recoveryWrites: 0, problem: this.recoveries.explain(error) };
      return;
    }
    if (recovery.length === 0) return;
    const interrupted = crashed.branchOnto(this.spare(0));
    // Only the machine has stopped so far, so the host may still hold its last writes when the recovery begins.
    // It stopped before the barrier that may follow those, and so before any sync that waited for them returned.
    const hostLater = host?.branchOnto(this.spare(1));
    const problemOfLoss = this.judgeAfter(Math.max(writes - 1, 0), judge, true);
    for (const [before, write] of recovery.entries()) {
      const point = { writes, recoveryWrites: before + 1 };
      interrupted.writeSector(write.sector, write.contents);
      if (before < recovery.length - 1) yield { ...point, problem: problemOf(interrupted) };
      hostLater?.write(write);
      if (hostLater && isLastBeforeBarrier(recovery, before)) yield* this.lossesOf(hostLater, point, problemOfLoss);
    }
  }

  /** A sync that waits for the write may return before a bit flips, and not before the write is torn. */
  private spoiled(
    writes: number,
    crashed: Replay,
    { sector, contents, what, isLater }: Spoiling,
    judge: FileJudge,
  ): CrashPoint {
    const image = crashed.branchOnto(this.spare(0));
    image.writeSector(sector, contents);
    const finding = this.recoveries.findingFor(image, sector);
    const problem = "problem" in finding ? finding.problem : judge(finding.tree, writes + Number(isLater));
    return { writes, problem: problem && `once ${what}, ${problem}` };
  }

  private *lossesOf(host: HostCache, point: Omit<CrashPoint, "problem">, problemOf: DiskJudge): Generator<CrashPoint> {
    for (const image of host.losses(new Random(point.writes), this.spare(2))) {
      const problem = problemOf(image);
      yield { ...point, problem: problem && `once the host has lost pages that were not flushed, ${problem}` };
    }
  }

  private spare(index: number): Uint8Array {
    this.spares[index] ??= this.recording.firstImage.slice();
    return this.spares[index];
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
  const survivors = new Survivors(orders, history, initial.hasLog);
  return (tree, writes) => {
    const verdict = survivors.judge(tree, writes);
    return verdict === "allowed" ? undefined : describeWrongFiles(tree, verdict === "not found");
  };
}

/** By then the host holds the most that it can lose, and any image that it could leave earlier it can leave then too. */
function isLastBeforeBarrier(writes: readonly DiskWrite[], index: number): boolean {
  return writes[index + 1]?.followsBarrier ?? true;
}

function describeWrongFiles(tree: readonly string[], wasCutShort: boolean): string {
  const hidden = tree.length - MOST_LINES_SHOWN;
  const files = tree.slice(0, MOST_LINES_SHOWN).join(", ") + (hidden > 0 ? `, and ${hidden} more` : "");
  const tried = wasCutShort ? " (of the many that were tried)" : "";
  return `no allowed prefix of the calls${tried} leaves ${tree.length > 0 ? `these files: ${files}` : "an empty disk"}`;
}
