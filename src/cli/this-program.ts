import { fileURLToPath } from "node:url";

/** The command that starts nachos again, to be followed by its words. */
export function thisProgram(): string[] {
  if (Bun.isStandaloneExecutable) return [process.execPath];
  const main = fileURLToPath(new URL("main.ts", import.meta.url));
  return [process.execPath, ...process.execArgv.filter((flag) => /^--(config=|no-)/.test(flag)), main, "--"];
}
