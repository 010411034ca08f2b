// The commands that need more than a disk: the host's files, the image as a file, or the options.

import type { Host } from "../host/streams.ts";
import { type Command, type Context, commandDefiner } from "../shell/command.ts";
import type { ExitCode } from "../shell/errors.ts";
import type { Settings } from "./common-options.ts";
import type { FileSession } from "./file-session.ts";

export interface HostContext extends Context {
  readonly session: FileSession;
  /** The options that every command takes. */
  readonly settings: Settings;
  /** Runs nachos again, in this process. */
  runCommandLine(words: readonly string[], host: Host): Promise<ExitCode>;
}

export type HostCommand = Command<HostContext>;

export const defineHostCommand = commandDefiner<HostContext>();
