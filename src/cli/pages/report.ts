import { closeSync, openSync } from "node:fs";
import { basename } from "node:path";
import { onHostFile } from "../../host/host-error.ts";
import { descriptorSource } from "../../host/streams.ts";
import { contentsOf } from "../../offline/inspect/disk-contents.ts";
import { Failure, UsageError } from "../../shell/errors.ts";
import type { Source } from "../../shell/io/streams.ts";
import { optional, TEXT } from "../../shell/syntax/options.ts";
import { linesOf } from "../../shell/syntax/script-lines.ts";
import { diskDataOf, type NamedTrace, reportDataOf } from "../../web/report/report-data.ts";
import { sampleDisk } from "../../web/report/sample-disk.ts";
import { readTrace, TraceError } from "../../web/report/trace.ts";
import { defineHostCommand } from "../host-command.ts";
import { givenSwitches } from "../lab/switches.ts";
import { checkDestination, savePage } from "./page-file.ts";

/** Some ten million requests. It keeps an endless input from filling the memory. */
const MAX_TRACE_MEGABYTES = 256;

export const report = defineHostCommand({
  usage: "report [page]",
  summary: "Picture a disk, the head's path and the benchmarks in an HTML page",
  examples: ["report", "report mine.html --disk DISK", "report --trace trace.csv", "report --workload script.txt"],
  options: {
    trace: optional("--trace <file>", "Also show the requests that --trace saved in an earlier run", TEXT),
    workload: optional("--workload <files>", "Measure your scripts or modules, or these of bench's workloads", TEXT),
  },
  async run({ output, settings, session, options }, page = "report.html"): Promise<void> {
    const [switched] = givenSwitches(settings).flags.filter((flag) => /^--(no-|cache)/.test(flag));
    if (switched) throw new UsageError(`report: ${switched} has no effect here; save a --trace with it, and show that`);
    const file = checkDestination(session, page, { trace: options.trace, workload: options.workload });

    const name = basename(settings.disk ?? "A sample disk");
    const disk = diskDataOf(name, contentsOf(settings.disk === undefined ? sampleDisk() : session.snapshot()));
    // A large image should not stay in memory beside the benchmarks, unless they start from it.
    Bun.gc(true);
    const image = settings.disk !== undefined && options.workload !== undefined ? session.snapshot() : undefined;
    const trace = options.trace === undefined ? undefined : await readTraceFile(options.trace);
    const { measureFor } = await import("./report-runs.ts");
    const comparison = await measureFor(settings, options.workload, image, output);
    await savePage(file, "report", "Nachos file system report", reportDataOf(disk, comparison, trace));
    output.line(`Wrote ${page}; open it in a browser.`);
  },
});

async function readTraceFile(file: string): Promise<NamedTrace> {
  const descriptor = onHostFile(file, () => openSync(file, "r"));
  try {
    return {
      name: basename(file),
      path: await readTrace(linesOf(bounded(descriptorSource(descriptor, file), file), file)),
    };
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
