import { runCommandLine } from "./command-line.ts";
import { processHost } from "./host.ts";

process.exit(await runCommandLine(process.argv.slice(2), processHost()));
