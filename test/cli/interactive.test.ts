import { afterEach, describe, expect, test } from "bun:test";
import { binaryPath, spawnBinary } from "../support/binary.ts";
import { DATA, forever, noff, RESULT, sys } from "../support/mips.ts";
import { inScratchDirectory, script, succeeds, writeHostTree } from "./support.ts";

inScratchDirectory();

const [UP, CTRL_C, CTRL_D] = ["\x1b[A", "\x03", "\x04"];
let child: Bun.Subprocess;
afterEach(() => {
  child.kill("SIGKILL");
  child.terminal.close();
});

/** Starts the shell on a real terminal. Returns a function that types keys and waits for a text to appear. */
async function openShell(TERM = "xterm") {
  let screen = "";
  const data = (_, bytes) => {
    screen += Buffer.from(bytes).toString();
  };
  // As under nohup, the shell outlives its terminal.
  const words = ["-c", 'trap "" HUP; exec "$0" shell', binaryPath()];
  child = spawnBinary(words, { binary: "/bin/sh", env: { TERM }, terminal: { cols: 100, rows: 30, data } });
  async function type(keys, expected) {
    screen = "";
    child.terminal.write(keys);
    const shown = () => Bun.stripANSI(screen).replaceAll("\r", "");
    for (let tries = 0; tries < 2000 && !shown().includes(expected); tries++) await Bun.sleep(5);
    expect(shown()).toContain(expected);
  }
  await type("", "nachos:/> ");
  return type;
}

test("the prompt shows the working directory, an error does not end the shell, and Ctrl-D does", async () => {
  const type = await openShell();
  await type("cat nothing\r", "nachos: nothing: no such file or directory (ENOENT)\nnachos:/> ");
  await type("mkdir d\rcd d\r", "nachos:/d> ");
  await type("rmdir /d\r", "nachos:(removed)> ");
  await type(CTRL_D, "\n");
  expect(await child.exited).toBe(0);
});

test("Tab completes commands, paths on the disk and paths on the host, and Up recalls a line", async () => {
  writeHostTree({ "host file": "no newline" });
  await script("mkdir 'my docs'");
  const type = await openShell();
  await type("pu", "pu");
  await type("\t", "t ");
  await type("ho", "ho");
  await type("\t", "st\\ file ");
  await type("'my", "'my");
  await type("\t", " docs/");
  await type("'\r", "\nnachos:/> ");
  await type("cat my\\ docs/host\\ file\r", "no newline\nnachos:/> ");
  await type(`${UP}\r`, "no newline\nnachos:/> ");
});

test("Ctrl-C drops a line or a put, and Ctrl-D ends only the put", async () => {
  const type = await openShell();
  await type(`mkdir dropped${CTRL_C}`, "^C\nnachos:/> ");
  await type("put - dropped\rabc\r", "abc\n");
  await type(CTRL_C, "interrupted\nnachos:/> ");
  await type("put - kept\rabc\r", "abc\n");
  await type(CTRL_D, "nachos:/> ");
  await type("ls\r", "ls\nkept\nnachos:/> ");
});

test("all is on the disk whenever the prompt shows", async () => {
  const type = await openShell();
  await type("mkdir kept\r", "\nnachos:/> ");
  child.kill("SIGKILL");
  await child.exited;
  expect(await succeeds("ls")).toBe("kept\n");
});

test.each([
  ["computes", forever()],
  ["waits for input", sys.Read(DATA, 1, 0)],
])("a program reads what is typed, and after Ctrl-C while it %s the next line is the shell's", async (_, rest) => {
  const echo = [sys.Read(DATA, 80, 0), sys.Write(DATA, RESULT, 1)];
  await succeeds("put - main", { input: noff([echo, rest], { zeroed: 80 }) });
  const type = await openShell();
  await type("run main\rhello\r", "hello\nhello\n");
  await type(CTRL_C, "main: interrupted\nnachos:/> ");
  await type("ls\r", "ls\nmain\nnachos:/> ");
});

describe.each(["xterm", "dumb"])("with TERM=%s", (TERM) => {
  test("Ctrl-C drops the line, and Backspace a character", async () => {
    await script("touch notes");
    const type = await openShell(TERM);
    await type("rm notes", "rm notes");
    await type(CTRL_C, "\nnachos:/> ");
    await type("\rlsx\x7f\r", "notes\nnachos:/> ");
  });

  test("Ctrl-C stops a program and drops what was typed ahead, and Ctrl-D ends a put and then the shell", async () => {
    await succeeds("put - main", { input: noff([sys.Write(DATA, 1, 1), forever()], { zeroed: 1 }) });
    const type = await openShell(TERM);
    await type("run main\rrm main\r", "\0");
    await type(CTRL_C, "main: interrupted\n");
    await type("pwd\r", "/\nnachos:/> ");
    await type("put - kept\rabc\r", "abc\n");
    await type(CTRL_D, "nachos:/> ");
    await type(CTRL_D, "\n");
    expect([await child.exited, await script("ls", "cat kept")]).toEqual([0, "kept\nmain\nabc\n"]);
  });

  test("a line that was never entered is not run when the terminal goes away", async () => {
    await script("touch notes");
    const type = await openShell(TERM);
    await type("rm notes", "rm notes");
    child.terminal.close();
    await child.exited;
    expect(await succeeds("ls")).toBe("notes\n");
  });

  test("a name that is typed in Latin-1 is not taken for the one with U+FFFD", async () => {
    await script("touch a\ufffd b\ufffd");
    const type = await openShell(TERM);
    await type("rm a\ufffd\r", "\nnachos:/> ");
    await type(Buffer.from("rm b\xe9\r", "latin1"), "as UTF-8\nnachos:/> ");
    await type("ls\r", "ls\nb\ufffd\n");
  });
});
