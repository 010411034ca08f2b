import type { Context } from "../command.ts";
export function dumpDisk(_context: Context): void {}
