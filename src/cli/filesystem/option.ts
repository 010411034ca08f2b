// Where --filesystem applies. Everything else knows this project's own disk format, or tunes its own kernel.

import { UsageError } from "../../shell/errors.ts";
import type { Settings } from "../common-options.ts";
import { givenSwitches } from "../lab/switches.ts";

const COMMANDS = ["bench", "stress", "crashtest"];

const CLASSIC_SPELLINGS: ReadonlyMap<string, string> = new Map([
  ["format", "-f"],
  ["put", "-cp HOST PATH"],
  ["cat", "-p PATH"],
  ["ls", "-l"],
  ["rm", "-r PATH"],
  ["mkdir", "-mkdir PATH"],
]);

export function checkTakesFilesystem(command: string, { filesystem }: Settings): void {
  if (filesystem === undefined || COMMANDS.includes(command)) return;
  if (command === "grade") throw new UsageError(`grade takes the file itself: nachos grade ${filesystem}`);
  const flag = CLASSIC_SPELLINGS.get(command);
  const remedy = flag ? `use the classic flag ${flag}` : `that is for the classic flags, ${COMMANDS.join(", ")}`;
  throw new UsageError(`${command} needs this project's own file system, and cannot take --filesystem; ${remedy}`);
}

/** Refuses the kernel's switches and policies, and `others` that were given. Only the disk's timing can be chosen. */
export function refuseKernelOptions(settings: Settings, others: readonly string[] = []): void {
  const [flag] = [...givenSwitches({ ...settings, realism: true }).flags, ...others];
  if (flag) throw new UsageError(`${flag} is an option of this project's own file system, and not of --filesystem`);
}
