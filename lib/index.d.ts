// Generated from src/ by `make library`.
export type { DirectoryEntry, DiskUsage, FileStatus, FileSystem } from "./fs/file-system.js";
export type { OpenFile } from "./fs/open-file.js";
export { PowerFailure, type TraceEntry } from "./hal/disk.js";
export { DiskImage, ImageError } from "./hal/image.js";
export { boot } from "./kernel/checked/kernel.js";
export type { Kernel } from "./kernel/kernel.js";
export type { BootOptions } from "./kernel/options.js";
export { PolicyError } from "./kernel/policy-guard.js";
export type { ProgramOptions, ProgramOutcome } from "./kernel/program-run.js";
export { formatStatistics, type Statistics } from "./kernel/statistics.js";
export type { FreeRun, PlacementPolicy, PlacementRequest } from "./kernel/user-placement.js";
export { checkImage, type ImageProblem, type ImageReport } from "./offline/image-report.js";
export type { DiskPolicy, WaitingRequest } from "./storage/disk-policy.js";
export { type ErrorCode, FsError } from "./storage/errors.js";
export type { CachedBlock, CacheState, EvictionPolicy } from "./storage/eviction-policy.js";
export type { Condition, Lock, Semaphore } from "./threads/synch.js";
export { Deadlock, type Op, type Thread } from "./threads/thread.js";
export type { ReplacementPolicy, ResidentPage } from "./vm/replacement-policy.js";
