// The power is cut at writes spread over a run of sqlite3, which prints each transaction's number once it has committed.

import { expect } from "bun:test";
import { copyFileSync, writeFileSync } from "node:fs";
import { attempt, expectSoundAndUnmounted, inScratch, mount, mountTest, onMount, withScratchDisk } from "./support.ts";

withScratchDisk();

const TRANSACTIONS = 8;
const ROWS = 5;
/** Each point takes two mounts. */
const TIME_LIMIT_MS = 600_000;

function scriptWith(pragma) {
  const transactions = Array.from({ length: TRANSACTIONS }, (_, index) => [
    `begin; insert into t select ${index + 1}, randomblob(300) from generate_series(1, ${ROWS});`,
    `update total set rows = rows + ${ROWS}; commit;`,
    `.shell echo committed ${index + 1}`,
  ]);
  return [`pragma ${pragma};`, ...transactions.flat(), ""].join("\n");
}

async function runUntilItEnds(words) {
  copyFileSync(inScratch("START"), inScratch("DISK"));
  const server = await mount(words);
  const { stdout } = await attempt("sqlite3 -bail mnt/db < script.sql");
  server.signal("SIGINT");
  return { committed: stdout.match(/committed/g)?.length ?? 0, ...(await server.ended) };
}

/** For each point, how many transactions had committed, and how many the database then holds. */
async function* crashes(pragma, points) {
  await onMount(`sqlite3 mnt/db 'pragma page_size = 1024; create table t(n, body); create index i on t(body);
    create table total(rows); insert into total values (0)'`);
  copyFileSync(inScratch("DISK"), inScratch("START"));
  writeFileSync(inScratch("script.sql"), scriptWith(pragma));
  const whole = await runUntilItEnds(["--stats"]);
  expect(whole).toMatchObject({ code: 0, committed: TRANSACTIONS });
  const writes = Number(/Disk I\/O: reads \d+, writes (\d+)/.exec(whole.stderr)[1]);

  for (let point = 0; point < points; point++) {
    // Short of the end, since the count varies a little with when the mount syncs by itself.
    const crashAfter = Math.floor((0.95 * writes * point) / points);
    const { committed, code, stderr } = await runUntilItEnds(["--crash-after", String(crashAfter)]);
    expect(stderr).toContain(`simulated power failure after ${crashAfter} disk write`);
    expect(code).toBe(3);
    expectSoundAndUnmounted();
    const [integrity, counts] = (
      await onMount(`sqlite3 mnt/db 'pragma integrity_check;
        select ifnull(max(n), 0), count(*), (select rows from total) from t'`)
    ).split("\n");
    const [held, rows, total] = counts.split("|").map(Number);
    yield { crashAfter, committed, held, isSound: integrity === "ok" && rows === held * ROWS && total === rows };
  }
}

mountTest.each(["journal_mode = delete", "journal_mode = truncate", "journal_mode = wal"])(
  "with %s, the database is sound and holds every transaction that committed",
  async (pragma) => {
    const reached = new Set();
    for await (const crash of crashes(pragma, 30)) {
      const { isSound, held, committed } = crash;
      expect(isSound && (held === committed || held === committed + 1), JSON.stringify(crash)).toBe(true);
      reached.add(committed);
    }
    expect(reached.size).toBeGreaterThanOrEqual(TRANSACTIONS);
  },
  TIME_LIMIT_MS,
);

mountTest("without fsync, the same check finds transactions lost", async () => {
  const results = await Array.fromAsync(crashes("synchronous = off", 6));
  expect(results.some(({ held, committed }) => held < committed)).toBe(true);
});
