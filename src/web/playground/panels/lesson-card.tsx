import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { LESSONS } from "../lessons/lessons.ts";
import { isRight, type Outcome, type Prediction } from "../lessons/prediction.ts";
import type { LessonPlace } from "../lessons/tutor.ts";
import type { PanelProps } from "./props.ts";
import { Welcome } from "./welcome.tsx";

const LIST = new Intl.ListFormat("en-GB");

export function LessonCard({ playground }: PanelProps): VNode {
  const place = playground.lesson;
  // On a phone, the panel that a step is about comes first.
  useEffect(() => void scrollTo(0, 0), [place]);
  useEffect(ignoreSecondClicks, []);
  return (
    <section id="lesson" class="card" aria-label={place ? "Lesson" : "Welcome"}>
      {place ? <Step playground={playground} place={place} /> : <Welcome playground={playground} />}
    </section>
  );
}

/** A click on the card changes the page, so the second half of a double click would land on something else. */
function ignoreSecondClicks(): void {
  let beganOnCard = false;
  function filter(event: MouseEvent): void {
    const { detail: clicks, target, type } = event;
    if (clicks === 1 && type === "mousedown")
      beganOnCard = target instanceof Element && target.closest("#lesson button") !== null;
    if (clicks < 2 || !beganOnCard) return;
    event.preventDefault();
    event.stopPropagation();
  }
  for (const type of ["mousedown", "click"] as const) addEventListener(type, filter, { capture: true });
}

function Step({ playground, place }: PanelProps & { readonly place: LessonPlace }): VNode {
  const { lesson, step, isAsking, outcome } = place;
  const { heading, text = "", prediction, tab } = lesson.steps[step] ?? {};
  const [chosen, setChosen] = useState({ prediction, guess: place.guess });
  const guess = chosen.prediction === prediction ? chosen.guess : [];
  const following = LESSONS[LESSONS.indexOf(lesson) + 1];

  function wayOn(): [label: string, go: () => Promise<void>] {
    if (isAsking)
      return [guess.length > 0 ? "Run it" : "Run without a guess", () => playground.goTo(lesson, step, guess)];
    if (step < lesson.steps.length - 1) return ["Next", () => playground.goTo(lesson, step + 1)];
    return [following ? `Next lesson: ${following.title}` : "Back to free play", () => playground.goTo(following)];
  }
  const [label, go] = wayOn();
  return (
    <>
      <div aria-live="polite">
        <small>
          {lesson.title}, step {step + 1} of {lesson.steps.length}
        </small>
        <h2>{isAsking ? "What do you predict?" : heading}</h2>
        {outcome && <Verdict guess={place.guess} outcome={outcome} />}
        {isAsking && prediction ? (
          <Question prediction={prediction} guess={guess} onGuess={(guess) => setChosen({ prediction, guess })} />
        ) : (
          <p>{withCode(text)}</p>
        )}
        {playground.hasStrayed && !isAsking && (
          <p class="caveat">
            The panels now show what you did, and no longer this step.{" "}
            {tab === "power" &&
              "Its power cut was only a preview: your commands find the disk as if the power had held. "}
            <button type="button" class="link" onClick={() => playground.goTo(lesson, step)}>
              Show the step again
            </button>
          </p>
        )}
      </div>
      <div class="row">
        <button type="button" class="button" disabled={step === 0} onClick={() => playground.goTo(lesson, step - 1)}>
          Back
        </button>
        <button type="button" class="button primary" onClick={go}>
          {label}
        </button>
      </div>
    </>
  );
}

interface QuestionProps {
  readonly prediction: Prediction;
  readonly guess: readonly string[];
  readonly onGuess: (guess: readonly string[]) => void;
}

function Question({ prediction: { question, choices, takesSeveral }, guess, onGuess }: QuestionProps): VNode {
  const toggled = (choice: string): string[] => choices.filter((each) => guess.includes(each) !== (each === choice));
  return (
    <fieldset class="question" aria-labelledby="question">
      <p id="question">
        {withCode(question)} {takesSeveral && <small>Choose all that apply.</small>}
      </p>
      <div class="row">
        {choices.map((choice) => (
          <label key={choice}>
            <input
              type={takesSeveral ? "checkbox" : "radio"}
              name="guess"
              checked={guess.includes(choice)}
              onChange={() => onGuess(takesSeveral ? toggled(choice) : [choice])}
            />
            {choice}
          </label>
        ))}
      </div>
    </fieldset>
  );
}

function Verdict({ guess, outcome }: { readonly guess: readonly string[]; readonly outcome: Outcome }): VNode {
  const answer = `${LIST.format(outcome.answer) || "none of them"}. ${outcome.evidence}`;
  if (guess.length === 0) return <p class="outcome">The answer: {answer}</p>;
  if (isRight(guess, outcome)) return <p class="outcome right">✓ As you predicted: {answer}</p>;
  return (
    <p class="outcome wrong">
      ✕ You said {LIST.format(guess)}. The answer: {answer}
    </p>
  );
}

function withCode(text: string): (VNode | string)[] {
  return text.split("`").map((part, index) => (index % 2 === 0 ? part : <code key={index}>{part}</code>));
}
