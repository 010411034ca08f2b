// What this project's Kernel and a booted submission have in common. A workload or a tester that asks for no more than
// this runs on either.

import type { DirectoryEntry } from "../../fs/file-system.ts";
import type { Statistics } from "../../kernel/statistics.ts";
import type { Op } from "../../threads/thread.ts";
import type { CourseOpenFile, Threads } from "./interface.ts";

export interface FileCalls {
  create(path: string, size?: number): Op;
  open(path: string): Op<CourseOpenFile>;
  remove(path: string): Op;
  list(path?: string): Op<DirectoryEntry[]>;
  sync(): Op;
  mkdir(path: string): Op;
  rmdir(path: string): Op;
  chdir(path: string): Op;
}

export interface BootedSystem extends Threads {
  readonly fileSystem: FileCalls;
  /** Runs `body` as a thread, until it and the threads that it started with this object's `fork` have finished. */
  run<T>(body: Op<T>): T;
  /** Unmounts the file system and stops the machine. Returns the final statistics. */
  halt(): Statistics;
  statistics(): Statistics;
}
