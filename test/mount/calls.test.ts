import { expect } from "bun:test";
import { bash, causeOf, mountTest, onMount, python, rootTest, withScratchDisk } from "./support.ts";

withScratchDisk();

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
    exec 3>&- 4<&-; test $(stat -f -c %f mnt) = $before`);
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

mountTest("the space of a removed file can be used at once", async () => {
  await onMount(
    python(`
for lap in range(8):
    with open("mnt/a", "wb") as file: file.write(bytes(900_000))
    os.remove("mnt/a")`),
  );
});

mountTest("on a full disk a write of 1,000,000 bytes is whole or nothing, and a longer one counts truly", async () => {
  const stdout = await onMount(
    python(`
fd = os.open("mnt/a", os.O_CREAT | os.O_WRONLY)
os.write(fd, bytes(1_000_000))
try: os.write(fd, bytes(1_000_000))
except OSError as error: print(errno.errorcode[error.errno], os.fstat(fd).st_size)
while os.statvfs("mnt").f_bfree > 500: os.write(fd, bytes(10_000))
before = os.fstat(fd).st_size
count = os.writev(fd, [bytearray(100) for _ in range(1000)])
print(0 < count < 100_000, os.fstat(fd).st_size - before == count)`),
  );
  expect(stdout).toBe("ENOSPC 1000000\nTrue True\n");
});

mountTest("what is removed lives on for an O_PATH descriptor, with an inode number of its own", async () => {
  const stdout = await onMount(
    python(`
os.chdir("mnt")
for name in "abc": open(name, "w").write(name)
for name in "def": os.mkdir(name)
fds = [os.open(name, os.O_PATH) for name in "abde"]
os.remove("a"); os.rename("c", "b"); os.rmdir("d"); os.rename("f", "e"); os.fsync(os.open(".", 0))
for index in range(40): os.mkdir(str(index))
print([os.fstat(fd).st_nlink for fd in fds], [open(f"/proc/self/fd/{fd}").read() for fd in fds[:2]])
print({os.fstat(fd).st_ino for fd in fds} & {os.stat(name).st_ino for name in os.listdir()})`),
  );
  expect(stdout).toBe("[0, 0, 0, 0] ['a', 'b']\nset()\n");
});

mountTest("a time that is set after a store to a mapping stays, until the next store", async () => {
  const stdout = await onMount(
    python(`
file = open("mnt/a", "w+b"); file.truncate(8192)
memory = mmap.mmap(file.fileno(), 0)
memory[0] = 1; os.utime("mnt/a", (5, 5)); memory.flush()
print(os.stat("mnt/a").st_mtime, file.read(1))
memory[0] = 2; memory.flush()
print(os.stat("mnt/a").st_mtime > 5)`),
  );
  expect(stdout).toBe("5.0 b'\\x01'\nTrue\n");
});

rootTest("a file handle opens its file in this mount, and nothing in the next", async () => {
  const reopen = `
fd = libc.open_by_handle_at(os.open("mnt", 0), open("handle", "rb").read(), 0)
print(os.read(fd, 9) if fd >= 0 else errno.errorcode[ctypes.get_errno()])`;
  const save = `
handle = ctypes.create_string_buffer((128).to_bytes(4, "little"), 136)
assert libc.name_to_handle_at(-100, b"mnt/a", handle, ctypes.byref(ctypes.c_int()), 0) == 0
open("handle", "wb").write(handle)`;
  expect(await onMount(`echo a > mnt/a; echo b > mnt/b; ${python(save + reopen)}`)).toBe("b'a\\n'\n");
  expect(await onMount(`cat mnt/b mnt/a; ${python(reopen)}`)).toBe("b\na\nESTALE\n");
});
