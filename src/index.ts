// The library. Everything exported here is kept working in every later release; members marked as internal are not
// part of it.

export type { NewAttributes, Time } from "./fs/attributes.ts";
export type { DirectoryEntry, DiskUsage, FileStatus, FileSystem } from "./fs/file-system.ts";
export type { FileType } from "./fs/layout.ts";
export type { OpenFile } from "./fs/open-file.ts";
export type { Clock } from "./hal/clock.ts";
export { PowerFailure, type TraceEntry } from "./hal/disk.ts";
export { DiskImage, ImageError } from "./hal/image.ts";
export { boot } from "./kernel/checked/kernel.ts";
export type { Kernel } from "./kernel/kernel.ts";
export type { BootOptions } from "./kernel/options.ts";
export { PolicyError } from "./kernel/policy-guard.ts";
export type { ProgramOptions, ProgramOutcome } from "./kernel/program-run.ts";
export { formatStatistics, type Statistics } from "./kernel/statistics.ts";
export type { FreeRun, PlacementPolicy, PlacementRequest } from "./kernel/user-placement.ts";
export type {
  CourseFileSystem,
  CourseOpenFile,
  DiskTransfer,
  Machine,
  MachineDisk,
  Submission,
} from "./lab/course/interface.ts";
export { checkImage, type ImageProblem, type ImageReport } from "./offline/image-report.ts";
export type { DiskPolicy, WaitingRequest } from "./storage/disk-policy.ts";
export { type ErrorCode, FsError } from "./storage/errors.ts";
export type { CachedBlock, CacheState, EvictionPolicy } from "./storage/eviction-policy.ts";
export type { Condition, Lock, Semaphore } from "./threads/synch.ts";
export { Deadlock, type Op, type Thread } from "./threads/thread.ts";
export type { ReplacementPolicy, ResidentPage } from "./vm/replacement-policy.ts";
