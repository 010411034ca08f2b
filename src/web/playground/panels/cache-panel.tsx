import type { VNode } from "preact";
import type { BufferState, BufferView } from "../../../lab/observe/recording.ts";
import { MAX_CACHE_SECTORS } from "../../../storage/block-cache.ts";
import { Swatch } from "../../drawing/roles.tsx";
import { describeContent } from "./content-label.tsx";
import { Places } from "./places.tsx";
import type { SceneProps } from "./props.ts";

const MARKS: Readonly<Record<BufferState, string>> = { clean: "", dirty: "●", reading: "↑", writing: "↓" };
const STATES = ["clean", "dirty", "reading", "writing"] as const;

export function CachePanel({ playground, scene, isPowerCut }: SceneProps & { readonly isPowerCut: boolean }): VNode {
  const { computer } = playground.bench;
  const { buffers } = scene.memory;
  const held = buffers.filter((buffer) => buffer !== undefined);
  const places = Array.from({ length: MAX_CACHE_SECTORS }, (_, place) => {
    const buffer = buffers[place];
    if (!buffer) return place < computer.settings.cache ? "empty" : "absent";
    return { sector: buffer.sector, label: describe(buffer), face: <Face buffer={buffer} /> };
  });
  return (
    <section id="cache" class="card">
      <h2>
        Cache{" "}
        <small>{isPowerCut ? "lost with the power" : `${held.length} of ${computer.settings.cache} buffers`}</small>
      </h2>
      <Places label="Buffers" places={places} playground={playground} />
      <ul class="key">
        {STATES.map((state) => (
          <li key={state}>
            {MARKS[state]} {held.filter((buffer) => buffer.state === state).length} {state}
          </li>
        ))}
      </ul>
    </section>
  );
}

function Face({ buffer: { use, state } }: { readonly buffer: BufferView }): VNode {
  return (
    <>
      <Swatch use={use} />
      {state !== "clean" && <span class={`mark ${state}`}>{state !== "dirty" && MARKS[state]}</span>}
    </>
  );
}

function describe(buffer: BufferView): string {
  return `Sector ${buffer.sector}: ${describeContent(buffer)}; ${buffer.state}`;
}
