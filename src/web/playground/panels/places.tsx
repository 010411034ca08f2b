// A grid of buffers or slots. It is one stop for Tab, and the arrow keys move within it.

import type { VNode } from "preact";
import { moveFocus } from "../../drawing/move-focus.ts";
import type { PanelProps } from "./props.ts";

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
