import { afterEach, describe, expect, mock, spyOn, test } from "bun:test";
import { Transaction } from "../../src/fs/blocks/transaction.ts";
import { FileTable } from "../../src/fs/file-table.ts";
import { PathWalk } from "../../src/fs/paths/path-walk.ts";
import { stressRuns } from "../../src/lab/stress/stress.ts";
import { TransactionGate } from "../../src/storage/transaction-gate.ts";
import { ReadWriteLock } from "../../src/threads/read-write-lock.ts";

const firstViolation = (runs) => stressRuns(1, runs).find(({ violation }) => violation)?.violation;

test("400 schedules are linearizable, and leave a sound disk", () => {
  expect(firstViolation(400)).toBeUndefined();
}, 60_000);

test.each([
  [10_188, "a sync beside a large write and another's commit"],
  [46_187, "two writes in the middle of a rename"],
  [93_427, "a link whose source is renamed into its new path"],
])("so is schedule %d: %s", (seed) => {
  expect([...stressRuns(seed, 1)][0].violation).toBeUndefined();
});

test("a seed gives the same run alone as among others", () => {
  const alone = Array.from({ length: 12 }, (_, index) => [...stressRuns(5 + index, 1)][0]);
  expect([...stressRuns(5, 12)]).toEqual(alone);
});

afterEach(() => mock.restore());

test("the stress tester catches a walk that is not confirmed", () => {
  spyOn(PathWalk.prototype, "confirm").mockImplementation(() => {});
  expect(firstViolation(3000)).toBeDefined();
}, 60_000);

test("the stress tester catches a sync beside a large call that leaves out the last change", () => {
  const { returnAndCommit } = TransactionGate.prototype;
  spyOn(TransactionGate.prototype, "returnAndCommit").mockImplementation(function (transactions) {
    return returnAndCommit.call(this, transactions - 1);
  });
  expect(firstViolation(400).problem).toContain("the disk lacks what the sync covers");
});

test("the stress tester catches a call that leaves a time as it was", () => {
  const { touch } = Transaction.prototype;
  spyOn(Transaction.prototype, "touch").mockImplementation(function (target, change, edit) {
    return edit ? touch.call(this, target, change, edit) : [];
  });
  expect(stressRuns(16, 16, undefined, 2).some(({ violation }) => violation)).toBe(true);
});

describe("the stress tester catches, and shrinks to a few calls,", () => {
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
          file.users = 0;
          return dropName.call(this, transaction, file);
        });
      },
    ],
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
