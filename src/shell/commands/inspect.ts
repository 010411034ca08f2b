import { decodeLatin1, toHex } from "../../hal/bytes.ts";
import { ImageError } from "../../hal/image.ts";
import { contentsOrReason, type DiskContents, sectorCountOf } from "../../offline/inspect/disk-contents.ts";
import { type Inspection, inspectSector } from "../../offline/inspect/inspection.ts";
import { lookUp } from "../../offline/inspect/look-up.ts";
import { FsError } from "../../storage/errors.ts";
import { defineCommand } from "../command.ts";
import { Failure, UsageError } from "../errors.ts";
import { columns, printable } from "../io/output.ts";
import { progressOf } from "../io/progress.ts";
import { JSON_OPTION, optional, wholeNumber } from "../syntax/options.ts";

const BYTES_PER_LINE = 16;

export const inspect = defineCommand({
  usage: "inspect [path]",
  summary: "Decode a file's header, or any sector, beside its bytes",
  examples: ["inspect /docs", "inspect --sector 1", "inspect notes.txt --json"],
  options: {
    sector: optional("--sector <n>", "A physical sector, in place of a path", wholeNumber()),
    json: JSON_OPTION,
  },
  run({ session, output, options }, path?: string): void {
    if ((path === undefined) === (options.sector === undefined)) {
      throw new UsageError("inspect: give either a path or --sector N");
    }
    const isRelative = session.isMounted && !session.classicImage && path?.startsWith("/") === false;
    const start = isRelative ? session.mount("read").fileSystem.hostDirectory : undefined;
    const image = session.snapshot();
    const contents = contentsOrReason(image, progressOf(output, `reading ${session.diskPath}`));
    const sector = options.sector ?? headerOf(contents, start, path ?? "/");
    const count = sectorCountOf(image);
    if (sector >= count) throw new Failure(`${session.diskPath}: has sectors 0 to ${count - 1}, and no ${sector}`);

    const found = inspectSector(image, contents, sector, { latest: path !== undefined });
    if (options.json) output.json({ ...found, path: found.path ?? null, bytes: toHex(found.bytes) });
    else output.lines([...headingLines(found), ...fieldLines(found), "", ...byteLines(found)].map(printable));
  },
});

function headerOf(contents: DiskContents | string, start: number | undefined, path: string): number {
  if (typeof contents === "string") throw new ImageError(contents);
  try {
    return lookUp(contents, start, path);
  } catch (error) {
    throw error instanceof FsError ? error.about(path) : error;
  }
}

function headingLines({ sector, track, position, block, role, path, notes, problems }: Inspection): string[] {
  const place = `track ${track}, position ${position}, block ${block}`;
  return [
    `Sector ${sector} (${place}): ${role}${path === undefined ? "" : ` of ${path}`}`,
    ...notes.map(({ text, leadsTo }) => `Note: ${text}${arrowTo(leadsTo)}`),
    ...problems.map((problem) => `Problem: ${problem}`),
  ];
}

function fieldLines({ fields }: Inspection): string[] {
  const rows = fields.map(({ offset, name, value, leadsTo }) => [`${offset}`, name, `${value}${arrowTo(leadsTo)}`]);
  return rows.length === 0 ? [] : ["", ...columns([["Offset", "Field", "Value"], ...rows], "r")];
}

function byteLines({ bytes }: Inspection): string[] {
  return Array.from({ length: bytes.length / BYTES_PER_LINE }, (_, line) => {
    const offset = line * BYTES_PER_LINE;
    const part = bytes.subarray(offset, offset + BYTES_PER_LINE);
    const text = decodeLatin1(part).replace(/[^ -~]/g, ".");
    return `${String(offset).padStart(6)}  ${toHex(part).replace(/../g, "$& ")} ${text}`;
  });
}

function arrowTo(sector: number | undefined): string {
  return sector === undefined ? "" : ` -> sector ${sector}`;
}
