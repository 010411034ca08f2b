import type { VNode } from "preact";
import { Swatch } from "../../drawing/roles.tsx";
import { grouped, quantity } from "../../drawing/text.ts";
import { logViewOf, type Slot } from "../model/log-view.ts";
import { describeContent } from "./content-label.tsx";
import { type Place, Places } from "./places.tsx";
import type { SceneProps } from "./props.ts";

export function LogPanel({ playground, scene }: SceneProps): VNode {
  const layout = typeof scene.contents === "string" ? undefined : scene.contents.layout;
  const { track = 0, recordSector = 0, slots = [] } = layout ? logViewOf(scene, layout) : {};
  const where = layout && layout.logTracks > 1 ? `on track ${grouped(track)}; ` : "";
  const committed = slots.filter((slot) => slot?.isCommitted).length;
  const isUnclean = scene.problems.some(({ kind }) => kind === "unclean");
  const record = layout?.log
    ? `${where}the record lists ${quantity(committed, "slot")}`
    : `none; the disk is marked ${isUnclean ? "unclean" : "clean"}`;
  const face = <Swatch use={{ role: "commit record" }} />;
  const places: Place[] = [{ sector: recordSector, label: "The commit record", face }, "absent", ...slots.map(placeOf)];
  return (
    <section id="log" class="card">
      <h2>
        Log <small>{layout ? record : "none"}</small>
      </h2>
      <Places label="The record and the slots" places={layout ? places : []} playground={playground} />
      <ul class="key">
        <li>
          <Swatch use={{ role: "data" }} /> {committed} committed
        </li>
        <li>
          <Swatch use={{ role: "data" }} class="uncommitted" />{" "}
          {slots.filter((slot) => slot?.isCommitted === false).length} not yet
        </li>
      </ul>
    </section>
  );
}

function placeOf(slot: Slot | undefined, number: number): Place {
  if (!slot) return "empty";
  const { sector, use, isCommitted } = slot;
  const label = `Slot ${number}: ${describeContent({ use, isInLog: false })}; ${isCommitted ? "committed" : "not committed"}`;
  const face = <Swatch use={use} class={isCommitted ? "" : "uncommitted"} />;
  return { sector, label, face };
}
