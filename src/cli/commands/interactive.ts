// The shell on a terminal. An error does not end it, and all is synced before each prompt, so a window can be closed at
// any time.

import { LineEditor } from "../../host/line-editor.ts";
import { completionsOf } from "../../shell/completion.ts";
import { isRecoverable, messagesOf } from "../../shell/errors.ts";
import { printable } from "../../shell/io/output.ts";
import type { Shell } from "../../shell/shell.ts";
import { FsError } from "../../storage/errors.ts";
import type { Session } from "../session.ts";
import { VERSION_LINE } from "../version.ts";

export async function runInteractively(shell: Shell): Promise<void> {
  const { session, output } = shell.context;
  session.mount("write");
  output.note(`${VERSION_LINE} on ${session.diskPath}. "help" lists the commands, Tab completes, Ctrl-D leaves.`);
  const screen = output.stderr.isTerminal ? process.stderr : process.stdout;
  const keyboard = new LineEditor(screen, (line) => completionsOf(line, shell));

  async function attempt(step: () => unknown): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (!isRecoverable(error)) throw error;
      for (const message of messagesOf(error, session.diskPath)) output.error(message);
    }
  }

  try {
    while (!shell.hasExited) {
      const line = await keyboard.prompt(`nachos:${printable(placeOf(session))}> `);
      if (line === undefined) return void screen.write("\n");
      await attempt(() => shell.runLine(line, keyboard));
      await attempt(() => session.sync());
      // The prompt would erase an unfinished line.
      if (output.isMidLine && output.stdout.isTerminal) output.line();
    }
  } finally {
    keyboard.close();
  }
}

function placeOf(session: Session): string {
  try {
    return session.read((fileSystem) => fileSystem.cwd());
  } catch (error) {
    if (error instanceof FsError) return error.code === "ENOENT" ? "(removed)" : "(damaged)";
    throw error;
  }
}
