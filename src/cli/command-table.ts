// Every command, in the order that the help lists them.

import type { Command } from "../shell/command.ts";
import { df } from "../shell/commands/df.ts";
import { cat, mkdir, mv, rmdir, touch, truncate } from "../shell/commands/files.ts";
import { fsck } from "../shell/commands/fsck.ts";
import { ls, stat, tree } from "../shell/commands/listing.ts";
import { rm } from "../shell/commands/rm.ts";
import { run } from "../shell/commands/run.ts";
import { demo } from "./commands/demo.ts";
import { format } from "./commands/format.ts";
import { shellWith } from "./commands/shell.ts";
import { upgrade } from "./commands/upgrade.ts";
import { get } from "./copying/get.ts";
import { put } from "./copying/put.ts";
import { bench } from "./lab/bench.ts";
import { crashtest } from "./lab/crashtest.ts";
import { stress } from "./lab/stress.ts";
import { report } from "./pages/report.ts";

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
