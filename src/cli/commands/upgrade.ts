import { UPGRADE_OPTIONS, upgradedDisk } from "../../shell/commands/upgrade.ts";
import { defineHostCommand } from "../host-command.ts";

export const upgrade = defineHostCommand({
  usage: "upgrade",
  summary: "Convert a disk written by Nachos 3.4, or any disk to version 2, keeping the original beside it",
  examples: ["upgrade", "upgrade --unix", "upgrade --size 64M"],
  options: UPGRADE_OPTIONS,
  run(context): void {
    const { session, output, options } = context;
    const owner = { uid: process.getuid?.() ?? 0, gid: process.getgid?.() ?? 0 };
    const { image, was, notes } = upgradedDisk(context, options, session.bootOptions(), owner);
    const original = session.replaceKeeping(image, was);
    output.lines([...notes, `${session.diskPath}: upgraded; the original is kept as ${original}`]);
  },
});
