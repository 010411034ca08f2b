// The sample shell and its commands, embedded from programs/shell, by where they go on a disk.

import cat from "../../programs/shell/cat.noff" with { type: "bytes" };
import cp from "../../programs/shell/cp.noff" with { type: "bytes" };
import ls from "../../programs/shell/ls.noff" with { type: "bytes" };
import mkdir from "../../programs/shell/mkdir.noff" with { type: "bytes" };
import mv from "../../programs/shell/mv.noff" with { type: "bytes" };
import rm from "../../programs/shell/rm.noff" with { type: "bytes" };
import rmdir from "../../programs/shell/rmdir.noff" with { type: "bytes" };
import sh from "../../programs/shell/sh.noff" with { type: "bytes" };

/** Where the shell looks for a command. */
export const COMMAND_DIRECTORY = "/bin";

export const SHELL_PROGRAMS: ReadonlyMap<string, Uint8Array> = new Map([
  ["/sh", sh],
  ...Object.entries({ cat, cp, ls, mkdir, mv, rm, rmdir }).map(
    ([name, noff]) => [`${COMMAND_DIRECTORY}/${name}`, noff] as const,
  ),
]);
