// The commands that need only a disk.

import type { Command } from "./command.ts";
import { chmod, chown, ln, readlink } from "./commands/attributes.ts";
import { cp } from "./commands/cp.ts";
import { df } from "./commands/df.ts";
import { cat, mkdir, mv, rmdir, touch, truncate } from "./commands/files.ts";
import { fsck } from "./commands/fsck.ts";
import { inspect } from "./commands/inspect.ts";
import { ls, stat, tree } from "./commands/listing.ts";
import { rm } from "./commands/rm.ts";
import { run } from "./commands/run.ts";
import { samples } from "./commands/samples.ts";

export const DISK_COMMANDS: readonly Command[] = [
  cat,
  ls,
  tree,
  stat,
  touch,
  mkdir,
  rm,
  rmdir,
  cp,
  mv,
  truncate,
  ln,
  readlink,
  chmod,
  chown,
  df,
  fsck,
  inspect,
  run,
  samples,
];
