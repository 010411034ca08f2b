import { accessSync, closeSync, constants, openSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import { onHostFile } from "../../host/host-error.ts";
import { identityOf } from "../../host/host-files.ts";
import { descriptorSource } from "../../host/streams.ts";
import { Failure, UsageError } from "../../shell/errors.ts";
import type { Source } from "../../shell/io/streams.ts";
import { optional, TEXT } from "../../shell/syntax/options.ts";
import { linesOf } from "../../shell/syntax/script-lines.ts";
import { contentsOf } from "../../web/report/disk-contents.ts";
import type { NamedPath } from "../../web/report/head-section.ts";
import { sampleDisk } from "../../web/report/sample-disk.ts";
import { readTrace, TraceError } from "../../web/report/trace.ts";
import { defineHostCommand } from "../host-command.ts";
import { givenSwitches } from "../lab/switches.ts";

/** Some ten million requests. It keeps an endless input from filling the memory. */
const MAX_TRACE_MEGABYTES = 256;

export const report = defineHostCommand({
  usage: "report [page]",
  summary: "Picture a disk, the head's path and the benchmarks in an HTML page",
  examples: ["report", "report mine.html --disk DISK", "report --trace trace.csv"],
  options: {
    trace: optional("--trace <file>", "Also show the requests that --trace saved in an earlier run", TEXT),
  },
  async run({ output, settings, session, options }, page = "report.html"): Promise<void> {
    const [switched] = givenSwitches(settings).flags;
    if (switched) throw new UsageError(`report: ${switched} has no effect here; save a --trace with it, and show that`);
    session.refuseIfDisk(page);
    checkDestination(page, options.trace);

    const disk =
      settings.disk === undefined
        ? { name: "A sample disk", contents: contentsOf(sampleDisk()) }
        : { name: basename(settings.disk), contents: contentsOf(session.snapshot()) };
    const trace = options.trace === undefined ? undefined : await readTraceFile(options.trace);
    const { compare } = await import("../../web/report/comparison.ts");
    const { pageOf } = await import("../../web/report/page.ts");
    const comparison = compare(settings.seed ?? 1, (text) => output.progress(text));
    const text = pageOf({ disk, trace, comparison, chartLibrary: await chartLibrary() });
    onHostFile(page, () => writeFileSync(page, text));
    output.line(`Wrote ${page}; open it in a browser.`);
  },
});

/** Before the benchmarks run. `nachos report trace.csv` is an easy slip, and must not cost the file. */
function checkDestination(page: string, trace: string | undefined): void {
  if (trace !== undefined && identityOf(page) === identityOf(trace)) {
    throw new Failure(`${page}: this is the trace itself; choose another name`);
  }
  const existing = onHostFile(page, () => statSync(page, { throwIfNoEntry: false }));
  if (!existing) onHostFile(page, () => accessSync(dirname(page), constants.W_OK));
  if (existing?.isDirectory()) throw new Failure(`${page}: is a directory (EISDIR); name a file in it`);
  if (existing?.isFile() && existing.size > 0 && !/\.html?$/i.test(page)) {
    throw new Failure(`${page}: only an .html file is overwritten; to show this file, give it to --disk or --trace`);
  }
}

async function readTraceFile(file: string): Promise<NamedPath> {
  const descriptor = onHostFile(file, () => openSync(file, "r"));
  try {
    return { name: basename(file), path: await readTrace(linesOf(bounded(descriptorSource(descriptor, file), file))) };
  } catch (error) {
    throw error instanceof TraceError ? new Failure(`${file}: ${error.message}`) : error;
  } finally {
    closeSync(descriptor);
  }
}

function bounded(source: Source, name: string): Source {
  let size = 0;
  async function read(): Promise<Uint8Array | undefined> {
    const chunk = await source.read();
    size += chunk?.length ?? 0;
    if (size <= MAX_TRACE_MEGABYTES * 2 ** 20) return chunk;
    throw new Failure(`${name}: a trace can be at most ${MAX_TRACE_MEGABYTES} MB; keep its first lines`);
  }
  return { ...source, read };
}

/** Chart.js does not export its build for browsers. The binary embeds it; a package finds it wherever npm put it. */
async function chartLibrary(): Promise<string> {
  if (!Bun.isStandaloneExecutable) {
    return readFileSync(new URL("chart.umd.min.js", import.meta.resolve("chart.js")), "utf8");
  }
  return (await import("../../../node_modules/chart.js/dist/chart.umd.min.js", { with: { type: "text" } })).default;
}
