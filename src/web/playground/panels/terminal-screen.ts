// What the commands print, on an xterm.js screen. A file's contents stay text: they cannot drive the terminal.

import { FitAddon } from "@xterm/addon-fit";
import { Terminal } from "@xterm/xterm";
import "@xterm/xterm/css/xterm.css";
import { printable } from "../../../shell/io/output.ts";
import type { Sink } from "../../../shell/io/streams.ts";
import type { Console } from "../model/playground.ts";
import { folded } from "./folding.ts";

const STYLE = { prompt: "\x1b[1;36m", line: "\x1b[0;1m", remark: "\x1b[3;33m", plain: "\x1b[0m" } as const;
/** It is dark in either theme. */
const THEME = { background: "#10151e", foreground: "#dbe2ee", cyan: "#6cc7ff", yellow: "#f0c674" };
const FONT_REMS = 0.88;
/** More would scroll out of reach in any case, and xterm.js takes only so much at once. */
const LONGEST_WRITE = 200_000;
/** Unicode has a picture for each control character of ASCII, from here on. */
const FIRST_CONTROL_PICTURE = 0x2400;

export class TerminalScreen implements Console {
  readonly stdout: Sink;
  /** The shell escapes what it writes here, but for its own progress line. */
  readonly stderr = this.sink((data) => (typeof data === "string" ? folded(data, this.terminal.cols) : ""));
  private readonly terminal = new Terminal({
    convertEol: true,
    disableStdin: true,
    cursorInactiveStyle: "none",
    drawBoldTextInBrightColors: false,
    screenReaderMode: true,
    scrollback: 5000,
    theme: THEME,
  });

  constructor() {
    const decoder = new TextDecoder();
    this.stdout = this.sink((data) =>
      typeof data === "string"
        ? folded(harmless(data), this.terminal.cols)
        : harmless(decoder.decode(data, { stream: true })),
    );
  }

  open(element: HTMLElement): void {
    const { terminal } = this;
    const fit = new FitAddon();
    terminal.options.fontFamily = getComputedStyle(element).fontFamily;
    terminal.loadAddon(fit);
    terminal.open(element);
    // Typing happens in the line below, so the screen takes no keys and is no stop for Tab.
    terminal.attachCustomKeyEventHandler(() => false);
    terminal.textarea?.setAttribute("tabindex", "-1");
    new ResizeObserver(() => {
      terminal.options.fontSize = FONT_REMS * Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
      fit.fit();
    }).observe(element);
  }

  get selection(): string {
    return this.terminal.getSelection();
  }

  scrollPages(count: number): void {
    this.terminal.scrollPages(count);
  }

  echo(prompt: string, line: string): void {
    this.terminal.write(`${STYLE.prompt}${prompt}${STYLE.line}${printable(line)}${STYLE.plain}\n`);
    this.terminal.scrollToBottom();
  }

  remark(text: string): void {
    this.terminal.write(`${STYLE.remark}# ${printable(text)}${STYLE.plain}\n`);
  }

  clear(): void {
    this.terminal.write("\x1b[H\x1b[2J\x1b[3J");
  }

  save(name: string, bytes: Uint8Array): void {
    const href = URL.createObjectURL(new Blob([bytes.slice()], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  private sink(textOf: (data: Uint8Array | string) => string): Sink {
    return {
      isTerminal: true,
      isClosed: false,
      write: (data) => this.terminal.write(textOf(data)),
      clear: () => this.clear(),
    };
  }
}

function harmless(text: string): string {
  const shown = text.length > LONGEST_WRITE ? `[...]${text.slice(-LONGEST_WRITE)}` : text;
  return shown
    .replace(/\r\n/g, "\n")
    .replace(/(?![\n\t])[\p{Cc}\p{Bidi_Control}]/gu, (hidden) =>
      hidden < " " ? String.fromCharCode(FIRST_CONTROL_PICTURE + hidden.charCodeAt(0)) : "\ufffd",
    );
}
