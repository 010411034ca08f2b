import type { Playground } from "../model/playground.ts";
import type { TerminalScreen } from "./terminal-screen.ts";

/** History and completion. `press` and `paste` return false for what they leave to the browser. */
export class LineEditor {
  /** The last is the line being typed. */
  private readonly history = [""];
  private recalled = 0;

  constructor(
    private readonly playground: Playground,
    private readonly screen: TerminalScreen,
  ) {}

  enter(field: HTMLInputElement): void {
    const line = field.value;
    field.value = "";
    this.history.pop();
    if (line.trim() !== "" && line !== this.history.at(-1)) this.history.push(line);
    this.recalled = this.history.push("") - 1;
    void this.playground.type(line);
  }

  press({ key, ctrlKey, metaKey, shiftKey }: KeyboardEvent, field: HTMLInputElement): boolean {
    const { playground, screen } = this;
    const chord = `${ctrlKey ? "^" : metaKey ? "⌘" : ""}${key}`;
    const hasSelection = field.selectionStart !== field.selectionEnd;
    if (chord === "ArrowUp" || chord === "ArrowDown") this.recall(chord === "ArrowUp" ? -1 : 1, field);
    else if (chord === "PageUp" || chord === "PageDown") screen.scrollPages(chord === "PageUp" ? -1 : 1);
    // On an empty line Tab goes on to the next control, so the keyboard is never trapped here.
    else if (chord === "Tab" && !shiftKey && field.value !== "") this.complete(field);
    else if ((chord === "^c" || chord === "⌘c") && screen.selection && !playground.activity)
      void navigator.clipboard?.writeText(screen.selection);
    else if (chord === "^c" && !hasSelection) this.interrupt(field);
    else if (chord === "^d") void (playground.activity && playground.type(undefined));
    else if (chord === "^l") screen.clear();
    else return false;
    return true;
  }

  /** A script's lines run one after the other. What follows its last line break stays in the field. */
  paste(text: string, field: HTMLInputElement): boolean {
    const lines = text.split(/\r\n?|\n/);
    if (lines.length === 1) return false;
    for (const [index, line] of lines.entries()) {
      field.setRangeText(line, field.selectionStart ?? 0, field.selectionEnd ?? 0, "end");
      if (index < lines.length - 1) this.enter(field);
    }
    return true;
  }

  private interrupt(field: HTMLInputElement): void {
    this.screen.echo(this.playground.activity ? "" : this.playground.prompt, `${field.value}^C`);
    field.value = "";
    this.playground.stop();
  }

  private recall(by: number, field: HTMLInputElement): void {
    const { history } = this;
    if (this.recalled === history.length - 1) history[this.recalled] = field.value;
    this.recalled = Math.max(0, Math.min(this.recalled + by, history.length - 1));
    field.value = history[this.recalled] ?? "";
  }

  private complete(field: HTMLInputElement): void {
    const cursor = field.selectionStart ?? field.value.length;
    const [candidates, typed] = this.playground.complete(field.value.slice(0, cursor));
    const common = [...(candidates[0] ?? "")];
    while (!candidates.every((candidate) => candidate.startsWith(common.join("")))) common.pop();
    const rest = common.join("").slice(typed.length);
    field.setRangeText(rest, cursor, cursor, "end");
    if (rest === "" && candidates.length > 1) this.screen.stdout.write(`${candidates.join(" ")}\n`);
  }
}
