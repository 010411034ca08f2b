// Every command. shell/help.ts groups them.

import { DISK_COMMANDS } from "../shell/command-table.ts";
import { demo } from "./commands/demo.ts";
import { format } from "./commands/format.ts";
import { mount } from "./commands/mount.ts";
import { shellWith } from "./commands/shell.ts";
import { upgrade } from "./commands/upgrade.ts";
import { get } from "./copying/get.ts";
import { put } from "./copying/put.ts";
import { grade } from "./grade/grade.ts";
import type { HostCommand } from "./host-command.ts";
import { bench } from "./lab/bench.ts";
import { crashtest } from "./lab/crashtest.ts";
import { stress } from "./lab/stress.ts";
import { playground } from "./pages/playground.ts";
import { report } from "./pages/report.ts";
import { exec } from "./user-code/exec.ts";
import { init } from "./user-code/init.ts";

/** These work on a mounted disk, so the shell has them too. */
const FILE_COMMANDS: readonly HostCommand[] = [put, get, ...DISK_COMMANDS];

/** These work on scratch disks. One with much to load does it in its `run`, with import(), to keep start-up quick. */
const LAB_COMMANDS: readonly HostCommand[] = [bench, stress, crashtest, grade, report, playground, exec, init];

export const COMMANDS: readonly HostCommand[] = [
  format,
  ...FILE_COMMANDS,
  upgrade,
  shellWith(FILE_COMMANDS),
  mount,
  demo,
  ...LAB_COMMANDS,
];
