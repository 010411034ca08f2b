// A tour that runs the real commands, on an image in a temporary directory.

import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onHostFile } from "../../host/host-error.ts";
import { EXIT, type ExitCode, Failure } from "../../shell/errors.ts";
import { MemorySink, memorySource } from "../../shell/io/memory-streams.ts";
import type { Output } from "../../shell/io/output.ts";
import { defineHostCommand, type HostContext } from "../host-command.ts";
import { flagsOf, givenSwitches } from "../lab/switches.ts";

const OLD_PLAN = "Buy chips.";
const NEW_PLAN = "Buy chips, cheese and peppers.";
const PLAN = "kitchen/plan";

export const demo = defineHostCommand({
  usage: "demo",
  summary: "Take a short tour, on a scratch disk",
  async run({ output, settings, runCommandLine }): Promise<void> {
    const { policy, ...choices } = givenSwitches(settings).choices;
    const options = [...flagsOf(choices).flatMap((flag) => flag.split(" ")), ...(policy ? [`--policy=${policy}`] : [])];
    const directory = onHostFile(tmpdir(), () => mkdtempSync(join(tmpdir(), "nachos-demo-")));
    try {
      await new Tour((words, host) => runCommandLine([...words, ...options], host), directory, output).give();
    } finally {
      rmSync(directory, { recursive: true, force: true });
    }
  },
});

class Tour {
  private readonly disk: string;

  constructor(
    private readonly runCommandLine: HostContext["runCommandLine"],
    private readonly directory: string,
    private readonly output: Output,
  ) {
    this.disk = join(directory, "DISK");
  }

  async give(): Promise<void> {
    this.output.line("A tour of nachos. Every command below really runs, on a scratch disk.");
    this.say("Format a disk: 32 tracks of 32 sectors of 128 bytes.");
    await this.show("format");
    await this.show("df");

    this.say("Make directories, and copy files in and out.");
    await this.show("mkdir -p kitchen/recipes");
    await this.show(`put - ${PLAN}`, OLD_PLAN);
    await this.show("put - kitchen/recipes/salsa", "Chop tomatoes and an onion.");
    await this.show("tree");
    await this.show(`cat ${PLAN}`);

    this.say("Nachos' performance test. Time is counted in ticks; a sector takes 500 to pass under the head.");
    await this.show("-t");

    const writes = await this.writesToCommit();
    this.say("Replace a file, and cut the power just before the log commits. The old file is whole.");
    await this.showCrash(writes - 1);
    this.say("Cut it one write later. Recovery finishes the job from the log, and the new file is whole.");
    await this.showCrash(writes);
    this.say('That is the tour. "nachos format" makes a disk of your own, and "nachos --help" has the rest.');
  }

  /** Finds, on copies of the disk, the first crash that the new plan survives. */
  private async writesToCommit(): Promise<number> {
    const copy = join(this.directory, "COPY");
    for (let writes = 0; ; writes++) {
      copyFileSync(this.disk, copy);
      const { code } = await this.run(`put - ${PLAN} --crash-after ${writes}`, copy, NEW_PLAN);
      if (code !== EXIT.powerFailure || (await this.run(`cat ${PLAN}`, copy)).text.includes(NEW_PLAN)) return writes;
    }
  }

  private async showCrash(writes: number): Promise<void> {
    await this.show(`put - ${PLAN} --crash-after ${writes}`, NEW_PLAN, EXIT.powerFailure);
    await this.show(`cat ${PLAN}`);
    await this.show("fsck");
  }

  private say(text: string): void {
    this.output.lines(["", `# ${text}`]);
  }

  private async show(line: string, input?: string, expected: ExitCode = EXIT.done): Promise<void> {
    this.output.line(`$ ${input === undefined ? "" : `echo "${input}" | `}nachos ${line}`);
    const { code, text } = await this.run(line, this.disk, input);
    this.output.write(text.replaceAll(this.disk, "DISK"));
    if (code !== expected) throw new Failure(`demo: "nachos ${line}" ended with exit code ${code}, not ${expected}`);
  }

  private async run(line: string, disk: string, input: string = ""): Promise<{ code: ExitCode; text: string }> {
    const screen = new MemorySink();
    const host = { stdin: memorySource(`${input}\n`), stdout: screen, stderr: screen, env: { NACHOS_DISK: disk } };
    return { code: await this.runCommandLine(line.split(" "), host), text: screen.text };
  }
}
