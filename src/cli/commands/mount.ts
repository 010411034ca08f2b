import { flag } from "../../shell/syntax/options.ts";
import { defineHostCommand } from "../host-command.ts";

export const mount = defineHostCommand({
  usage: "mount <directory>",
  summary: "Let any program use the disk as a directory, until Ctrl-C (Linux)",
  examples: ["mount mnt --stats", "mount mnt --read-only"],
  options: {
    readOnly: flag("--read-only", "Refuse every change"),
    allowOther: flag("--allow-other", "Let other users in, as far as the files' modes allow"),
  },
  async run({ session, output, options }, directory: string): Promise<void> {
    const { mountDisk } = await import("../../host/fuse/mount-disk.ts");
    await mountDisk(session, directory, options, output);
  },
});
