import { expect, test } from "bun:test";
import { layoutOf } from "../../src/fs/layout.ts";
import { DiskImage } from "../../src/hal/image.ts";
import { Machine } from "../../src/hal/machine.ts";
import { firstComeFirstServed, shortestPositioningTime } from "../../src/storage/disk-policy.ts";
import { sectorOfBlock } from "../../src/storage/geometry.ts";
import { OVERDUE_TICKS, SynchDisk } from "../../src/storage/synch-disk.ts";

function rig(policy, skewed = false) {
  const trace = [];
  const { disk, interrupts } = new Machine(DiskImage.blank(), { trace: (entry) => trace.push(entry) });
  const synchDisk = new SynchDisk(disk, interrupts, policy);
  synchDisk.geometry = layoutOf(32, { log: true, skew: skewed });
  const write = (block, onDone = () => {}) => ({ op: "write", block, buffer: new Uint8Array(128), onDone });
  const drain = () => {
    while (interrupts.idle());
    return trace;
  };
  return { synchDisk, interrupts, write, drain };
}

test.each([
  [400, false],
  [32, true],
  [33, true],
  [400, true],
])("on %d tracks, with unix %p, every block has a sector of its own", (tracks, unix) => {
  const layout = layoutOf(tracks, { log: true, skew: true, unix });
  const blocks = Array.from({ length: 32 * tracks }, (_, block) => block);
  expect(blocks.map((block) => sectorOfBlock(block, layout)).sort((a, b) => a - b)).toEqual(blocks);
});

test.each([
  [true, 1000],
  [false, 16_500],
])("queued writes follow without a pause; with skew %p, the next track costs %d ticks", (skewed, cost) => {
  const { synchDisk, write, drain } = rig(firstComeFirstServed, skewed);
  synchDisk.submit([62, 63, 64, 65].map((block) => write(block)));
  expect(
    drain()
      .slice(1)
      .map(({ latency }) => latency),
  ).toEqual([500, cost, 500]);
});

test("the nearest request in seek and rotation together goes first", () => {
  const { synchDisk, write, drain } = rig(shortestPositioningTime);
  synchDisk.submit([30, 5 * 32 + 6, 32 + 20].map((block) => write(block)));
  expect(drain().map(({ sector }) => sector)).toEqual([5 * 32 + 6, 32 + 20, 30]);
});

test("a far request is served once it is overdue, though near ones never stop coming", () => {
  const { synchDisk, write, drain } = rig(shortestPositioningTime);
  let near = 0;
  const keepBusy = () => near < 1000 && synchDisk.submit([write(near++ % 32, keepBusy)]);
  keepBusy();
  synchDisk.submit([write(1023)]);
  expect(drain().find(({ sector }) => sector === 1023).tick).toBe(OVERDUE_TICKS);
});

test("a request can be withdrawn until it starts", () => {
  const { synchDisk, write, drain } = rig(firstComeFirstServed);
  const requests = [write(1), write(2)];
  synchDisk.submit(requests);
  expect(requests.map((request) => synchDisk.withdraw(request))).toEqual([false, true]);
  expect(drain()).toHaveLength(1);
});
