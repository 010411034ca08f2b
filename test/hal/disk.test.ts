import { expect, mock, test } from "bun:test";
import { PowerFailure } from "../../src/hal/disk.ts";
import { DiskImage, ImageError } from "../../src/hal/image.ts";
import { Machine } from "../../src/hal/machine.ts";

const filled = (byte) => new Uint8Array(128).fill(byte);

/** Makes one request and waits for it. Returns the buffer. */
function transfer({ disk, interrupts }, op, sector, buffer = filled(0)) {
  disk.request(op, sector, buffer, () => {});
  interrupts.idle();
  return buffer;
}

test("what is written is read back, and both are counted", () => {
  const machine = new Machine(DiskImage.blank());
  transfer(machine, "write", 1023, filled(7));
  expect(transfer(machine, "read", 1023)).toEqual(filled(7));
  expect(transfer(machine, "read", 1022, filled(9))).toEqual(filled(0));
  expect(machine.disk).toMatchObject({ reads: 2, writes: 1 });
});

test("a request returns at once, and interrupts after exactly its estimate", () => {
  const { disk, interrupts } = new Machine(DiskImage.blank());
  const onDone = mock();
  expect(disk.estimate("read", 5)).toBe(3000);
  disk.request("read", 5, filled(0), onDone);
  interrupts.advanceUser(2999);
  expect([disk.busy, onDone.mock.calls.length]).toEqual([true, 0]);
  interrupts.advanceUser(1);
  expect([disk.busy, onDone.mock.calls.length]).toEqual([false, 1]);
});

test("the disk takes one request at a time", () => {
  const { disk } = new Machine(DiskImage.blank());
  const request = () => disk.request("read", 0, filled(0), () => {});
  request();
  expect(request).toThrow("one request at a time");
});

test("a request made by the interrupt handler catches the very next sector, as the trace shows", () => {
  const trace = [];
  const { disk, interrupts } = new Machine(DiskImage.blank(), { trace: (entry) => trace.push(entry) });
  disk.request("write", 0, filled(1), () => disk.request("write", 1, filled(2), () => {}));
  while (interrupts.idle());
  expect(trace).toEqual([
    { tick: 0, op: "write", sector: 0, latency: 500 },
    { tick: 500, op: "write", sector: 1, latency: 500 },
  ]);
});

test("without realism a far sector takes 500 ticks", () => {
  const machine = new Machine(DiskImage.blank(), { realism: false });
  transfer(machine, "write", 1000);
  expect(machine.interrupts.now).toBe(500);
});

test.each([0, 1, 2])("power fails in place of the write that follows the first %d", (crashAfter) => {
  const image = DiskImage.blank();
  const machine = new Machine(image, { crashAfter });
  for (let sector = 0; sector < crashAfter; sector++) transfer(machine, "write", sector, filled(1));
  transfer(machine, "read", 0);
  expect(machine.interrupts.fault).toBeUndefined();

  transfer(machine, "write", crashAfter, filled(1));
  expect(machine.interrupts.fault).toBeInstanceOf(PowerFailure);
  expect(image.bytes.filter((byte) => byte === 1)).toHaveLength(crashAfter * 128);
});

test("a host error stops the machine, and the write is not counted as done", () => {
  const image = DiskImage.blank();
  const error = new ImageError("no space left");
  image.writeSector = () => {
    throw error;
  };
  const machine = new Machine(image);
  transfer(machine, "write", 0);
  expect(machine.interrupts.fault).toBe(error);
  expect(machine.disk.writes).toBe(0);
});
