// A version 2 disk: what it stores must be there on the next mount, for programs that depend on it.

import { expect } from "bun:test";
import { as, bash, causeOf, mountTest, onMount, python, rootTest, withScratchDisk } from "./support.ts";

withScratchDisk("--tracks", "4096");

const OPEN = ["--allow-other"];

const TREE = `
  mkdir -p tree/deep/er tree/shared; cd tree
  head -c 70001 /dev/urandom > deep/er/data; printf '#!/bin/sh\\necho ran\\n' > run.sh; echo secret > private
  chmod 755 run.sh; chmod 600 private; chmod 3775 shared
  ln deep/er/data hard; ln hard shared/hard; ln -s deep/er near; ln -s /nowhere far; ln -s ${"long/".repeat(800)} long
  touch -d '1969-07-20 20:17:40.123456789' private; touch -h -d '2100-01-01 00:00:00.000000001' near; cd ..`;

const SPECIALS = `
  mkfifo tree/pipe; mknod tree/null c 1 3; mknod tree/disk b 4000 1000000
  chown -h 1001:1002 tree/{private,near,shared,pipe}; cp tree/run.sh tree/set-id; chmod 6755 tree/set-id`;

/** Everything that a copy keeps of each name. */
const listing = (directory) =>
  `<(cd ${directory}; find . -printf '%p %M %U %G %n %T@ %l ' \\( -type d -o -printf %s \\) -printf '\\n' | sort)`;

rootTest.each([1, 2, 3])("random calls by four users have the outcomes of the host, with seed %d", async (seed) => {
  const calls = `$BUN "${import.meta.dir}/random-calls.ts" ${seed} unix`;
  const expected = await bash(`mkdir host; cd host; ${calls}`);
  for (const name of "link linkat symlink mknod chmod chown lchown utimes futimes".split(" ")) {
    expect(expected).toMatch(new RegExp(`^${name} .* "ok"$`, "m"));
  }
  for (const code of ["EACCES", "EPERM", "ELOOP", "ENXIO"]) expect(expected).toContain(code);
  const actual = await onMount(`cd mnt; ${calls}`, OPEN);
  const [lines, wanted] = [actual.split("\n"), expected.split("\n")];
  const end = wanted.findIndex((line, at) => line !== lines[at]) + 1;
  expect(lines.slice(0, end).slice(-20)).toEqual(wanted.slice(0, end).slice(-20));
  expect(await onMount("rsync -aHnic --omit-dir-times --no-times --delete host/ mnt/")).toBe("");
});

rootTest.each([
  ["rsync -aH", "rsync -aH --modify-window=-1 tree mnt/"],
  ["cp -a", "cp -a tree mnt/"],
  ["tar", "tar --format=posix -cf - tree | tar -xpf - -C mnt --warning=no-timestamp"],
])("after %s and a remount, rsync and find see no difference", async (_, copy) => {
  await onMount(`${TREE}; ${SPECIALS}; ${copy}`);
  const compare = "rsync -aHnic --modify-window=-1 --delete tree/ mnt/tree/";
  expect(await onMount(`${compare}; diff ${listing("tree")} ${listing("mnt/tree")}; mnt/tree/run.sh`)).toBe("ran\n");
  expect(await onMount(`chmod 644 mnt/tree/private; ${compare}`)).toBe(".f...p..... private\n");
});

mountTest("make rebuilds what is stale, and nothing else", async () => {
  const make = "make -s -C mnt";
  const start = String.raw`printf 'all: a.out b.out\n%%.out: %%.in\n\tcp $< $@; echo $@\n' > mnt/Makefile`;
  expect(await onMount(`${start}; touch mnt/{a,b}.in; ${make}`)).toBe("a.out\nb.out\n");
  expect(await onMount(`${make}; echo more >> mnt/b.in`)).toBe("");
  expect(await onMount(make)).toBe("b.out\n");
});

mountTest("git status is clean on the next mount, without reading a file again", async () => {
  await onMount(`${TREE}; git init -q -b main --template= mnt/git; cp -a tree mnt/git; cd mnt/git
    git add .; git -c user.name=Student -c user.email=student@example.com commit -qm one; git gc -q`);
  const modes = "git ls-files -s tree/near tree/run.sh | cut -c -6";
  expect(await onMount(`cd mnt/git; git diff-files; git status --porcelain; git fsck --strict; ${modes}`)).toBe(
    "120000\n100755\n",
  );
});

mountTest("a venv runs, and so does a binary", async () => {
  await onMount(`/usr/bin/python3 -m venv --without-pip mnt/env; cp /bin/echo mnt/
    echo 'print("imported")' > $(echo mnt/env/lib/python3*/site-packages)/mine.py`);
  expect(await onMount("source mnt/env/bin/activate; python -m mine; mnt/echo ran")).toBe("imported\nran\n");
});

mountTest.skipIf(!Bun.which("npm"))("npm installs a local package, whose command runs on the next mount", async () => {
  await onMount(`mkdir tool mnt/app; echo '{"name": "tool", "version": "1.0.0", "bin": "main.sh"}' > tool/package.json
    printf '#!/bin/sh\\necho ran\\n' > tool/main.sh; tar -czf tool.tgz tool; cd mnt/app; echo {} > package.json
    npm install --offline --no-audit --no-fund --no-update-notifier --loglevel=error ../../tool.tgz`);
  expect(await onMount("test -L mnt/app/node_modules/.bin/tool; mnt/app/node_modules/.bin/tool")).toBe("ran\n");
});

mountTest("SQLite in WAL mode makes more commits than a version 1 disk has room for", async () => {
  await onMount(`(echo 'pragma journal_mode = wal; pragma synchronous = normal; create table t(a);'
    seq -f 'insert into t values (%g);' 1200) | sqlite3 -bail mnt/db`);
  expect(await onMount("sqlite3 mnt/db 'pragma integrity_check; select count(*) from t'")).toBe("ok\n1200\n");
});

mountTest("a pipe and a socket carry data", async () => {
  const talk = python(`
import socket
server, client = socket.socket(socket.AF_UNIX), socket.socket(socket.AF_UNIX)
server.bind("mnt/socket"); server.listen(); client.connect("mnt/socket"); client.send(b"two")
print(server.accept()[0].recv(9).decode())`);
  expect(await onMount(`mkfifo mnt/pipe; echo one > mnt/pipe & cat mnt/pipe; ${talk}`)).toBe("one\ntwo\n");
});

rootTest("a disk gives nobody a device or another user's rights", async () => {
  await onMount("mknod -m 666 mnt/null c 1 3; cp /usr/bin/id mnt/; chmod 6755 mnt/id");
  expect(await onMount(`${causeOf("cat mnt/null")}; ${as(1001)} mnt/id -u; ${as(1001)} mnt/id -g`, OPEN)).toBe(
    "Permission denied\n1001\n1001\n",
  );
  expect(await onMount(causeOf(`${as(1001)} ls mnt`))).toBe("Permission denied\n");
});

rootTest("set-id bits go at another user's write or truncation, and at chown, but not at root's write", async () => {
  const changes = [`${as(1001)} sh -c 'echo >> a'`, `${as(1001)} truncate -s 1 a`, "chown 1001 a", "echo >> a"];
  const script = changes.map((change) => `chmod 6777 a; ${change}; stat -c %a a`).join("\n");
  expect(await onMount(`cd mnt; touch a; ${script}`, OPEN)).toBe("777\n777\n777\n6777\n");
});

mountTest("on a full disk, modes change and every kind of name can be removed", async () => {
  await bash("$NACHOS format --unix --tracks 64 --force 2>&1");
  const stdout = await onMount(`
    cd mnt; free=$(stat -f -c %f .); mkdir d; echo x | tee a > b; ln a hard; ln -s a soft; mkfifo pipe
    ${causeOf("dd if=/dev/zero of=big bs=128")}; ${causeOf("mkdir e{1..9}")}
    chmod 600 a; touch a; rm hard; mv a b; rmdir d; rm soft pipe; rm -r *; echo $((free - $(stat -f -c %f .)))`);
  expect(stdout).toBe(`${"No space left on device\n".repeat(2)}0\n`);
});
