import { afterEach, describe, expect, mock, spyOn, test } from "bun:test";
import { FileTable } from "../../src/fs/file-table.ts";
import { PathWalk } from "../../src/fs/paths/path-walk.ts";
import { isLinearizable } from "../../src/lab/model/linearize.ts";
import { Model } from "../../src/lab/model/model.ts";
import { stressRun } from "../../src/lab/stress/stress.ts";
import { ReadWriteLock } from "../../src/threads/read-write-lock.ts";

function firstViolation(runs) {
  for (let seed = 1; seed <= runs; seed++) {
    const { violation } = stressRun(seed);
    if (violation) return violation;
  }
}

test("300 schedules are linearizable, and leave a sound disk", () => {
  expect(firstViolation(300)).toBeUndefined();
}, 60_000);

describe("the linearizability check", () => {
  const record = (thread, call, [started, returned], result) => {
    return { thread, call, started: { order: started }, returned: { order: returned }, result };
  };
  const explains = (statTimes, result) =>
    isLinearizable(
      [
        [record(0, { op: "mkdir", path: "d" }, [0, 2], "ok")],
        [record(1, { op: "stat", path: "d" }, statTimes, result)],
      ],
      { initial: new Model(), finalTree: ["/d/"], mayRunOutOfSpace: false },
    );

  test("allows either order for calls that overlap", () => {
    expect([explains([1, 3], "ENOENT"), explains([1, 3], "directory 0")]).toEqual([true, true]);
  });

  test("allows only the real order for calls that do not", () => {
    expect([explains([3, 4], "ENOENT"), explains([3, 4], "directory 0")]).toEqual([false, true]);
  });
});

describe("the stress tester catches, and shrinks to a few calls,", () => {
  afterEach(() => mock.restore());

  function removeLocksOn(type) {
    for (const method of ["acquire", "release"]) {
      const original = ReadWriteLock.prototype[method];
      spyOn(ReadWriteLock.prototype, method).mockImplementation(function (mode) {
        return this.name.startsWith(`the ${type}`) ? this.scheduler.preemptionPoint() : original.call(this, mode);
      });
    }
  }

  test.each([
    ["a missing file lock", () => removeLocksOn("file")],
    ["a missing directory lock", () => removeLocksOn("directory")],
    [
      "sectors freed at remove and not at last close",
      () => {
        const { dropName } = FileTable.prototype;
        spyOn(FileTable.prototype, "dropName").mockImplementation(function (transaction, file) {
          file.references = 1;
          return dropName.call(this, transaction, file);
        });
      },
    ],
    ["a walk that is not confirmed", () => spyOn(PathWalk.prototype, "confirm").mockImplementation(() => {})],
  ])(
    "%s",
    (_, plantFault) => {
      plantFault();
      const violation = firstViolation(3000);
      expect(violation.history.length).toBeLessThan(15);
    },
    60_000,
  );
});
