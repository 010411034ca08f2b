import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { LESSONS } from "../lessons/lessons.ts";
import type { PanelProps } from "./props.ts";

export function Toolbar({ playground }: PanelProps): VNode {
  const current = playground.lesson?.lesson;
  useDroppedFiles((file) => playground.addFile(file));
  return (
    <header>
      <h1>
        Nachos <span>playground</span>
      </h1>
      <nav aria-label="Lessons">
        {[undefined, ...LESSONS].map((lesson, number) => (
          <button
            key={number}
            type="button"
            aria-label={lesson && `${number} ${lesson.title}`}
            aria-current={lesson === current}
            onClick={() => {
              playground.stop();
              void playground.goTo(lesson);
            }}
          >
            {lesson ? (
              <>
                <b>{number}</b> <span>{lesson.title}</span>
              </>
            ) : (
              "Free play"
            )}
          </button>
        ))}
      </nav>
      <div class="actions">
        <FileButton label="Open disk" onFile={(file) => playground.openDisk(file)} />
        <FileButton label="Add files" onFile={(file) => playground.addFile(file)} multiple />
        <button type="button" class="button" onClick={() => playground.download()}>
          Download disk
        </button>
        <button type="button" class="button" aria-label="Switch between light and dark" onClick={switchTheme}>
          ◐
        </button>
      </div>
    </header>
  );
}

interface FileButtonProps {
  readonly label: string;
  readonly multiple?: boolean;
  readonly onFile: (file: File) => void;
}

function FileButton({ label, multiple, onFile }: FileButtonProps): VNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button type="button" class="button" onClick={() => input.current?.click()}>
        {label}
      </button>
      <input
        type="file"
        hidden
        multiple={multiple}
        ref={input}
        onChange={({ currentTarget }) => {
          for (const file of currentTarget.files ?? []) onFile(file);
          // Or choosing the same file again would change nothing.
          currentTarget.value = "";
        }}
      />
    </>
  );
}

/** Left to itself, the browser would leave the page to show a dropped file. */
function useDroppedFiles(onFile: (file: File) => void): void {
  useEffect(() => {
    document.addEventListener("dragover", (event) => event.preventDefault());
    document.addEventListener("drop", (event) => {
      const files = [...(event.dataTransfer?.files ?? [])];
      if (files.length > 0) event.preventDefault();
      for (const file of files) onFile(file);
    });
  }, []);
}

function switchTheme(): void {
  const { dataset } = document.documentElement;
  const theme = dataset.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  dataset.theme = theme === "dark" ? "light" : "dark";
}
