import { expect } from "bun:test";
import { bash, mountTest, onMount, withScratchDisk } from "./support.ts";

withScratchDisk();

/** Prints the cause that a command fails with. */
const causeOf = (command) => `(${command}) 2>&1 | sed -n '1s/.*: //p' || true`;

mountTest.each([1, 2, 3])("random calls have the outcomes that they have on the host, with seed %d", async (seed) => {
  const calls = `$BUN "${import.meta.dir}/random-calls.ts" ${seed}`;
  const expected = await bash(`mkdir host; cd host; ${calls}`);
  for (const outcome of [/^rename .* "ok"$/m, /^fstat .*,0\]$/m, /"ENOTEMPTY"/, /"EEXIST"/]) {
    expect(expected).toMatch(outcome);
  }
  expect(await onMount(`(cd mnt; ${calls}); diff -r host mnt`)).toBe(expected);
});

mountTest("a file removed while open works, has no name, and is freed when it is closed", async () => {
  const stdout = await onMount(`
    before=$(stat -f -c %f mnt); echo one > mnt/a; exec 3>>mnt/a 4<mnt/a; rm mnt/a
    echo two >&3; ls -A mnt; cat <&4; echo $((before - $(stat -f -c %f mnt)))
    exec 3>&- 4<&-; until test $(stat -f -c %f mnt) = $before; do sleep 0.05; done`);
  expect(stdout).toBe("one\ntwo\n2\n");
});

mountTest("an inode number is the header's sector, after a rename and on the next mount", async () => {
  const inode = await onMount("echo one > mnt/a; stat -c %i mnt/a; mkdir mnt/d; mv mnt/a mnt/d/b");
  expect(await onMount("find mnt/d -name b -printf '%i\\n'; stat -c %i mnt/d/b")).toBe(inode + inode);
  expect(await bash("$NACHOS stat d/b")).toContain(`Header: sector ${inode}`);
});

mountTest("a working directory follows a rename, and is empty once removed", async () => {
  const stdout = await onMount(`
    top=$PWD/mnt; mkdir -p mnt/a/b; cd mnt/a/b; mv $top/a $top/c; echo here > f; cat $top/c/b/f
    rm -r $top/c; sync $top; mkdir -p $top/c/b; touch $top/c/b/other; ls -A; ${causeOf("touch g")}`);
  expect(stdout).toBe("here\nNo such file or directory\n");
});

mountTest("appends from several processes are all kept", async () => {
  const stdout = await onMount(`
    for job in 1 2 3 4; do (for line in $(seq 200); do echo $job $line; done >> mnt/log) & done
    wait; sort -u mnt/log | wc -l`);
  expect(stdout).toBe("800\n");
});

mountTest("a file that is replaced again and again can always be read", async () => {
  await onMount(`
    echo whole > mnt/a
    $BUN -e 'for (let n = 0; n < 1500; n++) { fs.writeFileSync("mnt/b", "whole"); fs.renameSync("mnt/b", "mnt/a") }' &
    while kill -0 $! 2>/dev/null; do test "$(< mnt/a)" = whole; done; wait $!`);
});

mountTest("a large directory is listed whole, and can be removed while it is read", async () => {
  const stdout = await onMount(`
    mkdir mnt/d; (cd mnt/d; seq -f 'a name that is long enough for a sector, %g' 1200 | xargs -d '\\n' touch)
    ls mnt/d | sort -u | wc -l; find mnt/d -delete; ls -A mnt`);
  expect(stdout).toBe("1200\n");
});

mountTest("what the disk cannot hold is refused with its cause, and leaves nothing behind", async () => {
  const commands = [
    "ln a b",
    "ln -s a b",
    "mkfifo b",
    "touch $'caf\\xe9'",
    "mv a $'caf\\xe9'",
    `touch ${"x".repeat(256)}`,
    "truncate -s 9M a",
    "dd if=/dev/zero of=a bs=1 count=1 seek=1E conv=notrunc",
  ];
  expect((await onMount(`cd mnt; touch a; ${commands.map(causeOf).join("\n")}; ls -A`)).split("\n")).toEqual([
    ...Array(3).fill("Operation not permitted"),
    ...Array(2).fill("Invalid or incomplete multibyte or wide character"),
    "File name too long",
    ...Array(2).fill("File too large"),
    "a",
    "",
  ]);
});

mountTest("a full disk gives ENOSPC, and the mount goes on", async () => {
  const stdout = await onMount(`
    echo kept > mnt/a; ${causeOf("dd if=/dev/urandom of=mnt/big bs=64k")}; ${causeOf("dd if=/dev/zero of=mnt/rest bs=128")}
    ${causeOf("mkdir mnt/d{1..9}")}; rm mnt/big; head -c 1000000 /dev/zero > mnt/again; cat mnt/a`);
  expect(stdout).toBe(`${"No space left on device\n".repeat(3)}kept\n`);
});
