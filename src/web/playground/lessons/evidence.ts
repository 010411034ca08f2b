// What the lessons look for in a run, to point at it or to judge a prediction by it.

import type { DiskImage } from "../../../hal/image.ts";
import { changesBetween, type Findings, findingsOf } from "../../../lab/observe/power-cut.ts";
import { diskAt, type Recording, type Step } from "../../../lab/observe/recording.ts";
import type { Span } from "../../../lab/observe/thread-lanes.ts";
import type { SectorRole } from "../../../offline/check/checker.ts";
import { contentsOf } from "../../../offline/inspect/disk-contents.ts";
import { headerSectorOf } from "../../../offline/inspect/inspection.ts";
import type { Run } from "./prediction.ts";

type SectorFinder = (disk: DiskImage) => number | undefined;

export function headerOf(path: string): SectorFinder {
  return (disk) => headerSectorOf(contentsOf(disk), path);
}

export function firstSectorOf(role: SectorRole): SectorFinder {
  return (disk) => {
    const sector = contentsOf(disk).sectors.findIndex((use) => use.role === role);
    return sector < 0 ? undefined : sector;
  };
}

export function sectorsFreed({ diskBefore, recording }: Run): number {
  const freeOn = (disk: DiskImage): number => contentsOf(disk).sectors.filter(({ role }) => role === "free").length;
  return freeOn(recording.end.disk) - freeOn(diskBefore);
}

/** The role of each sector that the file has after the step. */
export function sectorsOf(path: string, { recording }: Run): SectorRole[] {
  return contentsOf(recording.end.disk).sectors.flatMap((use) => (use.path === path ? [use.role] : []));
}

export function writesOf({ recording }: Run): Step[] {
  return recording.steps.filter(({ op }) => op === "write");
}

export function loggedWritesOf(run: Run): Step[] {
  return writesOf(run).filter(({ isInLog }) => isInLog);
}

/** Whether a request is for such a sector, in the log or at its home. */
export function isFor(role: SectorRole, path?: string): (step: Step) => boolean {
  return ({ use }) => use.role === role && (path === undefined || use.path === path);
}

export function ticksOf({ recording: { start, end } }: Run): number {
  return end.tick - start.tick;
}

/** Against the first time that the command ran. */
export function slowdownOf(run: Run): number {
  return ticksOf(run) / (run.trials[0]?.ticks ?? 1);
}

/** The names of the threads that waited for a file's lock. */
export function lockWaitersOf({ recording }: Run): string[] {
  return recording.lanes.filter(({ spans }) => spans.some(isLockWait)).map(({ name }) => name);
}

/** The position that lies deepest inside a wait for a file's lock. */
export function middleOfLockWait({ steps, lanes }: Recording): number {
  const waits = lanes.flatMap(({ spans }) => spans).filter(isLockWait);
  const depths = steps.map(({ tick }) =>
    Math.max(0, ...waits.map(({ start, end }) => Math.min(tick - start, end - tick))),
  );
  return depths.indexOf(Math.max(...depths)) + 1;
}

/** What fsck finds if the power fails at the step's position. */
export function findingsAtCut({ recording, position }: Run): Findings {
  return findingsOf(diskAt(recording, position));
}

export function commitPointOf(recording: Recording): number {
  const before = findingsOf(recording.start.disk);
  return firstPosition(recording, (found) => changesBetween(before, found).length > 0);
}

export function firstDamageOf(recording: Recording): number {
  return firstPosition(recording, ({ problems }) => problems.some(({ kind }) => kind !== "unclean"));
}

function firstPosition(recording: Recording, test: (found: Findings) => boolean): number {
  return recording.steps.findIndex((_, index) => test(findingsOf(diskAt(recording, index + 1)))) + 1;
}

function isLockWait({ waitsFor }: Span): boolean {
  return waitsFor?.startsWith("the lock of") ?? false;
}
