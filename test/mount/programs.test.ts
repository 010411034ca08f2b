// Programs that know nothing of Nachos, each checking its own work. The disk is checked after every mount.

import { expect } from "bun:test";
import { mkdirSync, writeFileSync } from "node:fs";
import { randomBytes } from "../support/kernel.ts";
import { bash, inScratch, mountTest, onMount, withScratchDisk } from "./support.ts";

withScratchDisk();

function makeTree() {
  mkdirSync(inScratch("tree/deep/er"), { recursive: true });
  mkdirSync(inScratch("tree/empty"));
  for (const size of [0, 1, 127, 128, 129, 4096, 70_001]) {
    writeFileSync(inScratch(`tree/deep/er/${size} bytes`), randomBytes(size));
  }
  for (const name of ["café", "cafe\u0301", "\ufeffmark", "\ufffd", "-n", "a\nb", "x".repeat(255), "日本語"]) {
    writeFileSync(inScratch(`tree/${name}`), name);
  }
  for (let index = 0; index < 60; index++) writeFileSync(inScratch(`tree/deep/${index}.txt`), `${index}\n`);
  writeFileSync(inScratch("tree/run.sh"), "#!/bin/sh\necho ran\n", { mode: 0o755 });
}

const COPY = "cp -r tree mnt/copy; diff -r tree mnt/copy";

const TAR = `
  tar -cf tree.tar tree; mkdir mnt/tar
  tar -xpf tree.tar -C mnt/tar; tar --compare -f tree.tar -C mnt/tar
  tar -czf mnt/again.tgz -C mnt/tar tree; mkdir back; tar -xzf mnt/again.tgz -C back; diff -r tree back/tree`;

const GIT = `
  git config --global user.name Student; git config --global user.email student@example.com
  git init -q -b main --template= mnt/git; cp -a tree mnt/git; cd mnt/git
  git add .; git commit -qm one
  echo 7 > tree/deep/1.txt; git mv tree/deep/er tree/moved; git commit -qam two
  git fsck --strict; git gc -q; git fsck --strict
  git checkout -q HEAD~; diff -r ../../tree tree; test -z "$(git status --porcelain)"`;

const sqlite = (name, pragmas) => `
  test "$(sqlite3 -bail mnt/${name} "${pragmas}; create table t(id integer primary key, body); create index i on t(body);
    insert into t select value, randomblob(60) from generate_series(1, 400);
    delete from t where id % 4 = 0; update t set body = randomblob(90) where id % 5 = 0; vacuum;
    select count(*) || ' ' || (select * from pragma_integrity_check) from t" | tail -1)" = "300 ok"`;

const POSTMARK = String.raw`
  mkdir mnt/mail
  printf 'set location mnt/mail\nset number 60\nset transactions 400\nset size 100 2000\nrun\nquit\n' | postmark > postmark.txt
  grep -q 'Deleting files...Done' postmark.txt; test -z "$(grep -i error postmark.txt)"; rmdir mnt/mail`;

const fio = (name, options) =>
  `fio --name=${name} --directory=mnt --verify=crc32c --verify_fatal=1 --output=${name}.txt ${options}`;

mountTest("cp -r makes a copy that diff -r accepts, on the next mount and through get too", async () => {
  makeTree();
  await onMount(COPY);
  await onMount("diff -r tree mnt/copy");
  await bash("$NACHOS get -r copy out 2>&1; diff -r tree out");
});

mountTest("cp -a keeps modes and times while mounted, so a script can be run", async () => {
  makeTree();
  const listing = (directory) => `<(cd ${directory}; find . -printf '%p %m %U %T@\\n' | sort)`;
  expect(await onMount(`cp -a tree mnt; diff ${listing("tree")} ${listing("mnt/tree")}; mnt/tree/run.sh`)).toBe(
    "ran\n",
  );
  expect(await onMount("stat -c %a mnt/tree/run.sh mnt/tree")).toBe("644\n755\n");
});

mountTest("tar unpacks, compares and packs", async () => {
  makeTree();
  await onMount(TAR);
});

mountTest("git commits, packs and passes git fsck, on the next mount too", async () => {
  makeTree();
  await onMount(GIT);
  expect(await onMount("cd mnt/git; git fsck --strict; git log --format=%s main")).toBe("two\none\n");
});

mountTest.each(["journal_mode = delete", "journal_mode = wal", "mmap_size = 1000000"])(
  "sqlite3 passes integrity_check with %s",
  async (pragma) => {
    await onMount(sqlite("db", `pragma ${pragma}`));
    expect(await onMount("sqlite3 mnt/db 'pragma integrity_check; select count(*) from t'")).toBe("ok\n300\n");
  },
);

mountTest("postmark runs, and gives back every sector", async () => {
  await onMount(`before=$(stat -f -c %f mnt); ${POSTMARK}; test $(stat -f -c %f mnt) = $before`);
});

mountTest.each([
  "--rw=write --bs=64k --size=1m",
  "--rw=randwrite --bsrange=100-3000 --bs_unaligned --size=300k --fallocate=truncate",
  "--rw=randrw --bs=512 --size=128k --numjobs=4 --fsync=16",
  "--rw=randwrite --bs=4k --size=256k --direct=1",
  "--rw=randwrite --bs=4k --size=256k --ioengine=mmap",
])("fio verifies %s, on the next mount too", async (options) => {
  await onMount(fio("job", options));
  await onMount(fio("job", `${options} --verify_only`));
});

mountTest("fio notices a byte that changed", async () => {
  const options = "--rw=write --bs=4k --size=16k";
  const spoil = "printf wrong | dd of=mnt/job.0.0 bs=1 seek=5000 conv=notrunc status=none";
  expect(await onMount(`${fio("job", options)}; ${spoil}; ${fio("job", options)} --verify_only 2>log || echo no`)).toBe(
    "no\n",
  );
});

mountTest("all of them run at once", async () => {
  makeTree();
  const jobs = [COPY, TAR, GIT, sqlite("db", "pragma page_size = 1024"), POSTMARK];
  jobs.push(fio("job", "--rw=randwrite --bs=1k --size=64k --numjobs=2"));
  const started = jobs.map((job) => `(${job}) & jobs+=($!)`).join("\n");
  await onMount(`${started}\nfor job in \${jobs[@]}; do wait $job; done`);
});
