import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { STANDARD_TRACKS, trackOf } from "../../../hal/disk-timing.ts";
import type { Recording } from "../../../lab/observe/recording.ts";
import { isClassicImage } from "../../../offline/classic.ts";
import { DiskMap } from "../../drawing/disk-map.tsx";
import { Name, Swatch } from "../../drawing/roles.tsx";
import { grouped, quantity } from "../../drawing/text.ts";
import { contentsOfRecorded } from "../model/scene.ts";
import type { SceneProps } from "./props.ts";

/** How much taller the rows of the first 4, 8, 12 ... tracks are drawn, if the rest are not used. */
const STRETCHES = [2.6, 2.6, 2.2, 2, 1.8, 1.5];

export function DiskPanel({ playground, scene }: SceneProps): VNode {
  const { contents, sectors, problems, step, disk } = scene;
  const { origin, image } = playground.bench.computer;
  const isCopy = isClassicImage(image) && !isClassicImage(disk);
  const { recording, position } = playground.bench;
  // A command ends with the head at the log, but what it did to its files is more worth seeing.
  const work =
    position === recording.steps.length
      ? recording.steps.findLast(
          ({ use, isInLog, purpose }) => !isInLog && use.role !== "commit record" && purpose !== "install",
        )
      : undefined;
  return (
    <section id="disk" class="card" style={useMemo(() => rowHeightsFor(recording), [recording])}>
      <h2>
        Disk
        <small>
          <Name>{origin.name}</Name>
          {isCopy && ", as the kernel reads it: a converted copy"}
          {typeof contents === "string"
            ? `: ${contents}`
            : `: ${grouped(contents.freeSectors)} of ${grouped(sectors.length)} sectors free`}
        </small>
        {problems.length > 0 && <strong class="verdict damaged">✕ {quantity(problems.length, "problem")}</strong>}
      </h2>
      <DiskMap
        sectors={sectors}
        problems={problems}
        head={step?.sector}
        focus={(work ?? step)?.sector}
        selected={playground.tab === "sector" ? playground.sector : undefined}
        onSelect={(sector) => playground.show({ tab: "sector", sector })}
      />
      <ul class="key">
        <li>A row is a track. Click a sector to decode it.</li>
        <li>
          <span class="ring" /> the head
        </li>
        <li>
          <Swatch use={{ role: "data" }} class="uncommitted" /> written; uncommitted or freed
        </li>
      </ul>
    </section>
  );
}

/** Most disks are mostly empty, so the tracks up to the last that is used get taller rows than the rest. */
function rowHeightsFor({ start, end, steps }: Recording): Record<string, string | number> {
  if (end.disk.tracks > STANDARD_TRACKS)
    return { "--rows": `repeat(${STANDARD_TRACKS}, minmax(0, 1fr))`, "--stretch": 0 };
  const lastInUse = [start, end]
    .map(({ disk }) => contentsOfRecorded(disk))
    .map((contents) =>
      typeof contents === "string" ? 0 : contents.sectors.findLastIndex(({ role }) => role !== "free"),
    );
  const last = steps.reduce((most, { sector }) => Math.max(most, sector), Math.max(...lastInUse));
  const busy = 4 * Math.ceil((trackOf(last) + 1) / 4);
  const stretch = STRETCHES[busy / 4 - 1] ?? 1;
  const rows = Array.from({ length: STANDARD_TRACKS }, (_, track) => `minmax(0, ${track < busy ? stretch : 1}fr)`);
  return { "--rows": rows.join(" "), "--stretch": stretch };
}
