import { UsageError } from "../../shell/errors.ts";
import { defineHostCommand } from "../host-command.ts";
import { everydayFlagsOf } from "../lab/idle-options.ts";
import { givenSwitches } from "../lab/switches.ts";

export const exec = defineHostCommand({
  usage: "exec <file> [...arguments]",
  summary: 'Run your own TypeScript or JavaScript, which can import "nachos"',
  examples: ["exec experiment.ts", "exec sweep.ts 8 16 32"],
  passesWordsOn: true,
  async run({ settings }, path: string, ...words: string[]): Promise<void> {
    const [switched] = [...everydayFlagsOf(settings), ...givenSwitches(settings).flags];
    if (switched)
      throw new UsageError(`exec: ${switched} has no effect here; if it is meant for ${path}, put it after that`);
    const { runProgram } = await import("./program.ts");
    await runProgram(path, words);
  },
});
