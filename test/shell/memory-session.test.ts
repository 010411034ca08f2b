import { expect, test } from "bun:test";
import { PowerFailure } from "../../src/index.ts";
import { DISK_COMMANDS } from "../../src/shell/command-table.ts";
import { MemorySink, memorySource } from "../../src/shell/io/memory-streams.ts";
import { Output } from "../../src/shell/io/output.ts";
import { MemorySession } from "../../src/shell/memory-session.ts";
import { Shell } from "../../src/shell/shell.ts";
import { formattedImage } from "../support/kernel.ts";

/** Types lines at a shell that has no host, and returns the screen. */
async function type(session, ...lines) {
  const screen = new MemorySink();
  const shell = new Shell({ stdin: memorySource(), output: new Output(screen, screen), session }, DISK_COMMANDS);
  for (const line of lines) await shell.runTyped(line, memorySource());
  return screen.text + shell.prompt;
}

test("commands change the image in place, and an error does not end the shell", async () => {
  const image = formattedImage();
  expect(await type(new MemorySession(image), "ls", "cat x", "mkdir d", "cd d")).toBe(
    "nachos: x: no such file or directory (ENOENT)\nnachos:/d> ",
  );
  expect(await type(new MemorySession(image), "ls")).toBe("d\nnachos:/> ");
});

test("a disk without a log is repaired from inside the shell, which closes its handles and goes on", async () => {
  const image = formattedImage({ log: false });
  await type(new MemorySession(image), "touch f");
  await expect(type(new MemorySession(image, { crashAfter: 2 }), "mkdir lost")).rejects.toThrow(PowerFailure);
  const screen = await type(
    new MemorySession(image),
    "open h f",
    "mkdir d",
    "fsck --repair",
    "read h 1",
    "mkdir d",
    "cd d",
  );
  expect(screen).toMatch(/^nachos: d: .*\(EROFS\)\n.*DISK: sound.*h: no such handle[^\n]*\nnachos:\/d> $/s);
});

test.each(["rm a && ls b", "rm a; ls b", "rm a;ls b", "rm a | cat b", "rm a || ls b", "mkdir d & cd d", "echo x; ls"])(
  "two commands typed on one line change nothing: %s",
  async (line) => {
    const screen = await type(new MemorySession(formattedImage()), "touch a b", line, "ls");
    expect(screen).toMatch(/^nachos: "\S+ \w+" does not start another command; .*\na\nb\nnachos:\/> $/);
  },
);

test("a sign is text if it is quoted, or no command follows it", async () => {
  const lines = ["echo 'a;' ls \\& cd", "echo R&D; so on > f", "cat f"];
  expect(await type(new MemorySession(formattedImage()), ...lines)).toBe("a; ls & cd\nR&D; so on\nnachos:/> ");
});
