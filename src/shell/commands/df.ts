import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { readClassic } from "../../offline/classic.ts";
import { defineCommand } from "../command.ts";
import { columns } from "../io/output.ts";
import { JSON_OPTION } from "../syntax/options.ts";

export const df = defineCommand({
  usage: "df",
  summary: "Show how much of the disk is free",
  examples: ["df", "df --json"],
  options: { json: JSON_OPTION },
  run({ session, output, options }): void {
    const usage = session.read((fileSystem) => fileSystem.usage());
    const { totalSectors, freeSectors } = session.classicImage ? readClassic(session.classicImage) : usage;
    const row = (label: string, sectors: number): string[] => [label, String(sectors), String(sectors * SECTOR_SIZE)];
    const rows = [row("Total", totalSectors), row("Used", totalSectors - freeSectors), row("Free", freeSectors)];
    if (options.json) output.json({ totalSectors, freeSectors });
    else output.lines(columns([["", "Sectors", "Bytes"], ...rows], "lrr"));
  },
});
