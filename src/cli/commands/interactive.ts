// The shell on a terminal.

import { LineEditor } from "../../host/line-editor.ts";
import { PlainKeyboard } from "../../host/plain-keyboard.ts";
import { completionsOf } from "../../shell/completion.ts";
import type { Shell } from "../../shell/shell.ts";
import type { HostContext } from "../host-command.ts";
import { VERSION_LINE } from "../version.ts";

export async function runInteractively(shell: Shell<HostContext>): Promise<void> {
  const { session, stdin, output } = shell.context;
  session.mount("write");
  const screen = output.stderr.isTerminal ? process.stderr : process.stdout;
  const keyboard =
    screen.isTTY && process.env.TERM !== "dumb"
      ? new LineEditor(screen, (line) => completionsOf(line, shell))
      : new PlainKeyboard(stdin, output.stderr.isTerminal ? output.stderr : output.stdout);
  const tab = keyboard instanceof LineEditor ? " Tab completes," : "";
  output.note(`${VERSION_LINE} on ${session.diskPath}. "help" lists the commands,${tab} Ctrl-D leaves.`);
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
