import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { LESSONS } from "../lessons/lessons.ts";
import type { PanelProps } from "./props.ts";

const SUGGESTIONS = ["mkdir docs", "fill notes 5000", "-t", "samples", "run /sh", "help"];

export function LessonCard({ playground }: PanelProps): VNode {
  // On a phone, the panel that a step is about comes first.
  useEffect(() => void scrollTo(0, 0), [playground.lesson]);
  if (!playground.lesson) return <Welcome playground={playground} />;
  const { lesson, step } = playground.lesson;
  const { heading, text = "" } = lesson.steps[step] ?? {};
  const following = LESSONS[LESSONS.indexOf(lesson) + 1];
  const isLast = step === lesson.steps.length - 1;
  return (
    <section id="lesson" class="card" aria-label="Lesson">
      <div aria-live="polite">
        <small>
          {lesson.title}, step {step + 1} of {lesson.steps.length}
        </small>
        <h2>{heading}</h2>
        <p>{text.split("`").map((part, index) => (index % 2 === 0 ? part : <code key={index}>{part}</code>))}</p>
      </div>
      <div class="row">
        <button type="button" class="button" disabled={step === 0} onClick={() => playground.goTo(lesson, step - 1)}>
          Back
        </button>
        <button
          type="button"
          class="button primary"
          onClick={() => (isLast ? playground.goTo(following) : playground.goTo(lesson, step + 1))}
        >
          {isLast ? (following ? `Next lesson: ${following.title}` : "Back to free play") : "Next"}
        </button>
      </div>
    </section>
  );
}

function Welcome({ playground }: PanelProps): VNode {
  return (
    <section id="lesson" class="card" aria-label="Welcome">
      <h2>A real file system, in this page</h2>
      <p>
        Run a command, step through what the disk did, and cut the power at any write. Or take one of the six lessons.
      </p>
      <div class="row">
        {SUGGESTIONS.map((line) => (
          <button key={line} type="button" class="button" onClick={() => playground.type(line)}>
            <code>{line}</code>
          </button>
        ))}
      </div>
    </section>
  );
}
