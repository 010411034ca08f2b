// The log's slots and its record. What is committed is read from the disk, and the rest from the kernel's memory.

import type { VNode } from "preact";
import type { Layout } from "../../../fs/layout.ts";
import type { SectorUse } from "../../../offline/check/checker.ts";
import { committedSlots } from "../../../offline/inspect/inspection.ts";
import { COMMIT_RECORD_BLOCK } from "../../../storage/commit-record.ts";
import { sectorOfBlock } from "../../../storage/geometry.ts";
import { Swatch } from "../../drawing/roles.tsx";
import { quantity } from "../../drawing/text.ts";
import type { Scene } from "../model/scene.ts";
import { describeContent } from "./content-label.tsx";
import { type Place, Places } from "./places.tsx";
import type { SceneProps } from "./props.ts";

interface Slot {
  readonly sector: number;
  readonly use: SectorUse;
  readonly isCommitted: boolean;
}

export function LogPanel({ playground, scene }: SceneProps): VNode {
  const layout = typeof scene.contents === "string" ? undefined : scene.contents.layout;
  const slots = layout ? slotsOf(scene, layout) : [];
  const committed = slots.filter((slot) => slot?.isCommitted).length;
  const isUnclean = scene.problems.some(({ kind }) => kind === "unclean");
  const record = layout?.log
    ? `the record lists ${quantity(committed, "slot")}`
    : `none; the disk is marked ${isUnclean ? "unclean" : "clean"}`;
  const face = <Swatch use={{ role: "commit record" }} />;
  const places: Place[] = [
    { sector: COMMIT_RECORD_BLOCK, label: "The commit record", face },
    "absent",
    ...slots.map(placeOf),
  ];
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

function slotsOf({ disk, sectors, memory }: Scene, layout: Layout): (Slot | undefined)[] {
  const listed = committedSlots(disk, layout);
  return layout.slotsOn(0).map((number) => {
    const sector = sectorOfBlock(number, layout);
    const committed = sectors[listed.find((slot) => slot.sector === sector)?.home ?? -1];
    const use = committed ?? memory.slots.find(({ slot, isCommitted }) => slot === number && !isCommitted)?.use;
    return use && { sector, use, isCommitted: committed !== undefined };
  });
}

function placeOf(slot: Slot | undefined, number: number): Place {
  if (!slot) return "empty";
  const { sector, use, isCommitted } = slot;
  const label = `Slot ${number}: ${describeContent({ use, isInLog: false })}; ${isCommitted ? "committed" : "not committed"}`;
  const face = <Swatch use={use} class={isCommitted ? "" : "uncommitted"} />;
  return { sector, label, face };
}
