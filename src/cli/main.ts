import { exactArguments } from "../host/process-text.ts";
import { processHost } from "../host/streams.ts";
import { runCommandLine } from "./command-line.ts";

if (process.send && process.argv[2] === "--worker") {
  await (await import("./worker.ts")).work();
  process.exit(0);
}
process.exit(await runCommandLine(exactArguments(), processHost()));
