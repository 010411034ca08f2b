import { basename } from "node:path";
import { contentsOf } from "../../offline/inspect/disk-contents.ts";
import { UsageError } from "../../shell/errors.ts";
import type { PlaygroundData } from "../../web/playground/playground-data.ts";
import type { Settings } from "../common-options.ts";
import { defineHostCommand } from "../host-command.ts";
import { givenSwitches } from "../lab/switches.ts";
import { checkDestination, savePage } from "./page-file.ts";

export const playground = defineHostCommand({
  usage: "playground [page]",
  summary: "Write an HTML page in which this kernel runs, to watch it work and cut its power",
  examples: ["playground", "playground lecture.html --disk DISK"],
  async run({ output, settings, session }, page = "playground.html"): Promise<void> {
    const [unused] = optionsOfABoot(settings);
    if (unused) throw new UsageError(`playground: ${unused} has no effect here; the page has its own settings`);
    const file = checkDestination(session, page);

    let disk: PlaygroundData["disk"];
    if (settings.disk !== undefined) {
      const { gzipSync } = await import("node:zlib");
      const image = session.snapshot();
      // What the page could not show is refused here.
      contentsOf(image);
      disk = { name: basename(settings.disk), image: gzipSync(image.bytes).toString("base64") };
    }
    await savePage(file, "playground", "Nachos playground", { disk } satisfies PlaygroundData);
    output.line(`Wrote ${page}; open it in a browser.`);
  },
});

function optionsOfABoot(settings: Settings): string[] {
  const { stats, trace, seed, debug, crashAfter } = settings;
  const others = { "--stats": stats, "--trace": trace, "--seed": seed, "--debug": debug, "--crash-after": crashAfter };
  const given = Object.entries(others).filter(([, value]) => value !== undefined && value !== false);
  return [...givenSwitches(settings).flags, ...given.map(([flag]) => flag)];
}
