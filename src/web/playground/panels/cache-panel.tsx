import type { VNode } from "preact";
import type { FrameState, FrameView } from "../../../lab/observe/recording.ts";
import { MAX_CACHE_SECTORS } from "../../../storage/block-cache.ts";
import { Swatch } from "../../drawing/roles.tsx";
import { describeContent } from "./content-label.tsx";
import { Places } from "./places.tsx";
import type { SceneProps } from "./props.ts";

const MARKS: Readonly<Record<FrameState, string>> = { clean: "", dirty: "●", reading: "↑", writing: "↓" };
const STATES = ["clean", "dirty", "reading", "writing"] as const;

export function CachePanel({ playground, scene, isPowerCut }: SceneProps & { readonly isPowerCut: boolean }): VNode {
  const { computer } = playground.bench;
  const { frames } = scene.memory;
  const held = frames.filter((frame) => frame !== undefined);
  const places = Array.from({ length: MAX_CACHE_SECTORS }, (_, place) => {
    const frame = frames[place];
    if (!frame) return place < computer.settings.cache ? "empty" : "absent";
    return { sector: frame.sector, label: describe(frame), face: <Face frame={frame} /> };
  });
  return (
    <section id="cache" class="card">
      <h2>
        Cache{" "}
        <small>{isPowerCut ? "lost with the power" : `${held.length} of ${computer.settings.cache} frames`}</small>
      </h2>
      <Places label="Frames" places={places} playground={playground} />
      <ul class="key">
        {STATES.map((state) => (
          <li key={state}>
            {MARKS[state]} {held.filter((frame) => frame.state === state).length} {state}
          </li>
        ))}
      </ul>
    </section>
  );
}

function Face({ frame: { use, state } }: { readonly frame: FrameView }): VNode {
  return (
    <>
      <Swatch use={use} />
      {state !== "clean" && <span class={`mark ${state}`}>{state !== "dirty" && MARKS[state]}</span>}
    </>
  );
}

function describe(frame: FrameView): string {
  return `Sector ${frame.sector}: ${describeContent(frame)}; ${frame.state}`;
}
