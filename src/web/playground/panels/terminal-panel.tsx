// The screen, and under it the line being typed. That is a plain text field, so that editing, pasting, screen readers
// and a phone's keyboard all work as they do anywhere else.

import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { LineEditor } from "./line-editor.ts";
import type { PanelProps } from "./props.ts";
import type { TerminalScreen } from "./terminal-screen.ts";

const HINTS = {
  idle: "a command; Tab completes",
  running: "Ctrl-C stops it",
  retrying: "Ctrl-C stops it",
  reading: "its input; Ctrl-D ends it",
};

export function TerminalPanel({ playground, screen }: PanelProps & { readonly screen: TerminalScreen }): VNode {
  const [element, field] = [useRef<HTMLDivElement>(null), useRef<HTMLInputElement>(null)];
  const editor = useMemo(() => new LineEditor(playground, screen), []);
  useLayoutEffect(() => {
    if (element.current) screen.open(element.current);
    element.current?.addEventListener("click", () => field.current?.focus({ preventScroll: true }));
    if (matchMedia("(pointer: fine)").matches) field.current?.focus({ preventScroll: true });
  }, []);
  const [isWide, setWide] = useState(false);
  const { activity } = playground;
  return (
    <section id="terminal" class={isWide ? "widened" : ""} aria-label="Terminal">
      <div class="screen" ref={element} />
      <form
        onSubmit={(event) => {
          event.preventDefault();
          if (field.current) editor.enter(field.current);
        }}
      >
        <label for="line">{activity ? `${activity}…` : playground.prompt}</label>
        <input
          id="line"
          ref={field}
          aria-label="Command line"
          placeholder={HINTS[activity ?? "idle"]}
          autocomplete="off"
          autocapitalize="off"
          autocorrect="off"
          spellcheck={false}
          enterkeyhint="send"
          onKeyDown={(event) => editor.press(event, event.currentTarget) && event.preventDefault()}
          onPaste={(event) =>
            editor.paste(event.clipboardData?.getData("text") ?? "", event.currentTarget) && event.preventDefault()
          }
        />
        {activity === "reading" && (
          <button type="button" onClick={() => playground.type(undefined)}>
            End input
          </button>
        )}
        {activity && !playground.isTeaching && (
          <button type="button" onClick={() => playground.stop()}>
            Stop
          </button>
        )}
        <button
          type="button"
          class="widen"
          title="Widen the terminal"
          aria-label="Widen the terminal"
          aria-pressed={isWide}
          onClick={() => setWide(!isWide)}
        >
          {isWide ? "«" : "»"}
        </button>
      </form>
    </section>
  );
}
