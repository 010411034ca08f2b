import { basename } from "node:path";
import type { DiskImage } from "../../hal/image.ts";
import { checkImage } from "../../offline/check/checker.ts";
import { isClassicImage, readClassic } from "../../offline/classic.ts";
import { UsageError } from "../../shell/errors.ts";
import type { PlaygroundData } from "../../web/playground/playground-data.ts";
import type { Settings } from "../common-options.ts";
import { defineHostCommand } from "../host-command.ts";
import { givenSwitches } from "../lab/switches.ts";
import { checkDestination, savePage } from "./page-file.ts";

const BYTES_A_LINE = 2 ** 18;

export const playground = defineHostCommand({
  usage: "playground [page]",
  summary: "Write an HTML page in which this kernel runs, to watch it work and cut its power",
  examples: ["playground", "playground lecture.html --disk DISK"],
  async run({ output, settings, session }, page = "playground.html"): Promise<void> {
    const [unused] = optionsOfABoot(settings);
    if (unused) throw new UsageError(`playground: ${unused} has no effect here; the page has its own settings`);
    const file = checkDestination(session, page);

    const image = settings.disk === undefined ? undefined : session.snapshot();
    // What the page could not show is refused here.
    if (image && isClassicImage(image)) readClassic(image);
    else if (image) checkImage(image);
    const data: PlaygroundData = { disk: image && { name: basename(settings.disk ?? ""), length: image.bytes.length } };
    await savePage(file, "playground", "Nachos playground", data, image && linesOf(image));
    output.line(`Wrote ${page}; open it in a browser.`);
  },
});

function* linesOf({ bytes }: DiskImage): Generator<string> {
  for (let start = 0; start < bytes.length; start += BYTES_A_LINE) {
    yield `${Bun.gzipSync(bytes.slice(start, start + BYTES_A_LINE)).toBase64()}\n`;
    // Left to itself, the collector lets the lines of a large image pile up.
    if (start % (16 * BYTES_A_LINE) === 0) Bun.gc(true);
  }
}

function optionsOfABoot(settings: Settings): string[] {
  const { stats, trace, seed, debug, crashAfter } = settings;
  const others = { "--stats": stats, "--trace": trace, "--seed": seed, "--debug": debug, "--crash-after": crashAfter };
  const given = Object.entries(others).filter(([, value]) => value !== undefined && value !== false);
  return [...givenSwitches(settings).flags, ...given.map(([flag]) => flag)];
}
