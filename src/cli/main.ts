import { exactArguments } from "../host/process-text.ts";
import { processHost } from "../host/streams.ts";
import { runCommandLine } from "./command-line.ts";

if (process.send && process.argv[2] === "--worker") {
  await (await import("./worker.ts")).work();
  process.exit(0);
}
if (process.env.NACHOS_ISOLATED && process.argv[2] === "--test-process") {
  await (await import("./grade/child.ts")).serveJob();
}
const ending = runCommandLine(exactArguments(), processHost()).then((code) => process.exit(code));
// While this module awaits, Bun keeps a channel to the parent open, and a child that `exec` forked would never end.
if (!process.send) await ending;
