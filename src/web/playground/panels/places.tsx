// A grid of frames or slots. It is one stop for Tab, and the arrow keys move within it.

import type { VNode } from "preact";
import type { PanelProps } from "./props.ts";

const ARROWS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

/** A place that is "absent" does not exist with the present settings. */
export type Place = "empty" | "absent" | { readonly sector: number; readonly label: string; readonly face: VNode };

interface Props extends PanelProps {
  readonly label: string;
  readonly places: readonly Place[];
}

export function Places({ playground, label, places }: Props): VNode {
  const first = places.findIndex((place) => typeof place !== "string");
  return (
    <div class="places" role="toolbar" aria-label={label} onKeyDown={(event) => moveFocus(event, event.currentTarget)}>
      {places.map((place, index) =>
        typeof place === "string" ? (
          <span key={index} class={place} />
        ) : (
          <button
            key={index}
            type="button"
            title={place.label}
            aria-label={place.label}
            tabIndex={index === first ? 0 : -1}
            onClick={() => playground.show({ tab: "sector", sector: place.sector })}
          >
            {place.face}
          </button>
        ),
      )}
    </div>
  );
}

/** Among the buttons of `group`. */
export function moveFocus(event: KeyboardEvent, group: Element): void {
  const step = ARROWS[event.key];
  if (step === undefined) return;
  const buttons = [...group.querySelectorAll("button")];
  buttons.at((buttons.findIndex((button) => button.matches(":focus")) + step) % buttons.length)?.focus();
  event.preventDefault();
}
