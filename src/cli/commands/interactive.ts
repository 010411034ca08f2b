// The shell on a terminal.

import { LineEditor } from "../../host/line-editor.ts";
import { completionsOf } from "../../shell/completion.ts";
import type { Shell } from "../../shell/shell.ts";
import type { HostContext } from "../host-command.ts";
import { VERSION_LINE } from "../version.ts";

export async function runInteractively(shell: Shell<HostContext>): Promise<void> {
  const { session, output } = shell.context;
  session.mount("write");
  output.note(`${VERSION_LINE} on ${session.diskPath}. "help" lists the commands, Tab completes, Ctrl-D leaves.`);
  const screen = output.stderr.isTerminal ? process.stderr : process.stdout;
  const keyboard = new LineEditor(screen, (line) => completionsOf(line, shell));
  try {
    while (!shell.hasExited) {
      const line = await keyboard.prompt(shell.prompt);
      if (line === undefined) return void screen.write("\n");
      await shell.runTyped(line, keyboard);
    }
  } finally {
    keyboard.close();
  }
}
