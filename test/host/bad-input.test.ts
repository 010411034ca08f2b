// What only a real process can be given: bytes for arguments, pipes, and a working directory that is gone.

import { expect, test } from "bun:test";
import { isNameOnWindows } from "../../src/host/host-paths.ts";
import { inScratchDirectory, succeeds, writeHostTree } from "../cli/support.ts";
import { binaryPath } from "../support/binary.ts";

inScratchDirectory();

/** `$bad` and `$worse` are "café" and "cafà" in Latin-1, and `$real` ends in a true U+FFFD. */
function sh(lines) {
  const names = String.raw`bad=$(printf 'caf\351') worse=$(printf 'caf\340') real=$(printf 'caf\357\277\275')`;
  const script = `exec 2>&1; nachos() { "$0" "$@"; }; ${names}\n${lines}`;
  return Bun.spawnSync(["sh", "-c", script, binaryPath()]).stdout.toString();
}

const notUtf8 = (word) => `"${word}" is not valid UTF-8, which names and paths must be\n`;
const onLinux = test.if(process.platform === "linux");

test("an argument that is not UTF-8 is refused, and is never taken for the name with U+FFFD", () => {
  expect(sh('nachos touch $real; nachos touch "" $bad; nachos rm $worse; nachos -r $worse; nachos ls')).toBe(
    `nachos: ${notUtf8("caf\\xe9")}nachos: ${notUtf8("caf\\xe0")}nachos: ${notUtf8("caf\\xe0")}caf\ufffd\n`,
  );
});

test("so is $NACHOS_DISK", () => {
  expect(sh('NACHOS_DISK=$bad "$0" format; NACHOS_DISK=$real "$0" format; ls')).toBe(
    `nachos: $NACHOS_DISK: ${notUtf8("caf\\xe9")}DISK\ncaf\ufffd\n`,
  );
});

onLinux("so is a name in a host tree or a symbolic link, even beside its look-alike", () => {
  expect(
    sh("mkdir t; touch t/$bad t/$real; nachos put -r t; ln -s $bad link; nachos format --disk link; rm -r t"),
  ).toBe(
    "nachos: t/caf\\xe9: the name is not UTF-8; rename it\nnachos: link: leads to caf\\xe9, which is not UTF-8; rename that\n",
  );
});

onLinux("a working directory whose name is not UTF-8 works", () => {
  expect(
    sh("mkdir $bad $real; cd $bad; nachos format; nachos touch f; nachos get f; ls . ../$real; rm -r ../$bad"),
  ).toBe(".:\nDISK\nf\n\n../caf\ufffd:\n");
});

onLinux("a working directory that has been removed is named as the cause", () => {
  const removed = "nachos: DISK: the working directory has been removed (ENOENT)\n";
  expect(sh("top=$PWD; mkdir d; cd d; rmdir ../d; nachos ls; nachos format; nachos mkdir --disk $top/DISK a")).toBe(
    removed + removed,
  );
});

test.each(["nachos cat a", "nachos shell reads"])(
  "a script's put waits for `%s` at the other end of its pipe",
  async (source) => {
    writeHostTree({ puts: "mkdir d\nput - a", reads: "cat a" });
    await succeeds("put - a", { input: "kept" });
    expect(sh(`(sleep 0.3; ${source}) | nachos shell puts; nachos cat a`)).toBe("kept");
  },
);

test("a reader works while a writer that has the lock waits for it", async () => {
  await succeeds("put - a", { input: "kept" });
  expect(sh("(sleep 0.3; nachos cat a) | nachos -cp /dev/stdin b >/dev/null; nachos cat b")).toBe("kept");
});

test("the names that Windows cannot hold are known", () => {
  const bad = [...'<>:"|?*\\\x01']
    .map((mark) => `a${mark}b`)
    .concat("a.", "a ", "NUL", "com1.txt", "con .c", "CONOUT$");
  expect(bad.filter(isNameOnWindows)).toEqual([]);
  expect(["a b.c", ".a", "console", "com10", "é😀"].every(isNameOnWindows)).toBe(true);
});
