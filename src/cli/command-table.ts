// Every command, in the order that the help lists them.

import type { Command } from "./command.ts";
import { bench } from "./commands/bench.ts";
import { crashtest } from "./commands/crashtest.ts";
import { demo } from "./commands/demo.ts";
import { df } from "./commands/df.ts";
import { cat, mkdir, mv, rmdir, touch, truncate } from "./commands/files.ts";
import { format } from "./commands/format.ts";
import { fsck } from "./commands/fsck.ts";
import { get } from "./commands/get.ts";
import { ls, stat, tree } from "./commands/listing.ts";
import { put } from "./commands/put.ts";
import { report } from "./commands/report.ts";
import { rm } from "./commands/rm.ts";
import { run } from "./commands/run.ts";
import { shellWith } from "./commands/shell.ts";
import { stress } from "./commands/stress.ts";
import { upgrade } from "./commands/upgrade.ts";

/** These work on a mounted disk, so the shell has them too. */
const FILE_COMMANDS: readonly Command[] = [
  put,
  get,
  cat,
  ls,
  tree,
  stat,
  touch,
  mkdir,
  rm,
  rmdir,
  mv,
  truncate,
  df,
  fsck,
  run,
];

/** These work on scratch disks. One with much to load does it in its `run`, with import(), to keep start-up quick. */
const LAB_COMMANDS: readonly Command[] = [bench, stress, crashtest, report];

export const COMMANDS: readonly Command[] = [
  format,
  ...FILE_COMMANDS,
  upgrade,
  shellWith(FILE_COMMANDS),
  demo,
  ...LAB_COMMANDS,
];
