import type { VNode } from "preact";
import { SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import type { SectorUse } from "../../offline/check/checker.ts";
import { DiskMap } from "../drawing/disk-map.tsx";
import { ProblemList } from "../drawing/problem-list.tsx";
import { Name } from "../drawing/roles.tsx";
import { grouped, quantity } from "../drawing/text.ts";
import type { DiskData } from "./report-data.ts";

export function DiskSection({ disk }: { readonly disk: DiskData }): VNode {
  const { name, format, problems, files, directories, freeSectors, uses } = disk;
  const sectors: SectorUse[] = disk.runs.flatMap(([index, length]) => Array(length).fill(uses[index]));
  return (
    <section id="disk">
      <h2>The disk</h2>
      <p>
        <strong>
          <Name>{name}</Name>
        </strong>
        : {quantity(sectors.length / SECTORS_PER_TRACK, "track")}, {format}; {quantity(files, "file")},{" "}
        {quantity(directories, "directory", "directories")}, {grouped(freeSectors)} of {grouped(sectors.length)} sectors
        free. Each row is a track and each square a sector, in the colour of its file. Point at one to see what it
        holds.
      </p>
      {problems.length > 0 && (
        <div id="problems" class="card">
          <h3>
            {quantity(problems.length, "problem")}, ringed in red below. <code>nachos fsck --repair</code> mends the
            disk.
          </h3>
          <ProblemList problems={problems} />
        </div>
      )}
      <div class="card">
        <DiskMap sectors={sectors} problems={problems} />
      </div>
    </section>
  );
}
