// A block device for a mount to stand on. Linux tells an ordinary FUSE server of an unmount only by cutting it off.
// On a mount of type fuseblk it asks first and waits for the answer, and from 6.18 it passes `sync` on too.
//
// Nothing is stored on the device. It is a page of memory, and goes away with the mount, however that ends.

import { dlopen } from "bun:ffi";
import { closeSync, ftruncateSync, openSync } from "node:fs";
import { Failure } from "../../shell/errors.ts";
import { isHostError } from "../host-error.ts";
import { cString } from "./libfuse.ts";

const [LOOP_CONFIGURE, LOOP_CTL_GET_FREE] = [0x4c0a, 0x4c82];
const [AUTOCLEAR, CLOSE_ON_EXEC] = [4, 1];
/** Of `struct loop_config` in <linux/loop.h>, which starts with the backing file's descriptor. */
const [CONFIG_BYTES, FLAGS_AT] = [304, 60];
const DEVICE_BYTES = 4096;
/** Another process may take a free device before we do. */
const ATTEMPTS = 8;

/** Returns undefined where this user or host cannot mount so. `losetup` shows the end of `label`. */
export function withLoopDevice<T>(label: string, mount: (device: string) => T): T | undefined {
  const { symbols: libc } = dlopen("libc.so.6", {
    memfd_create: { args: ["ptr", "u32"], returns: "i32" },
    ioctl: { args: ["i32", "u64", "ptr"], returns: "i32" },
  });
  const descriptors: number[] = [];
  const hold = (descriptor: number): number => {
    if (descriptor >= 0) descriptors.push(descriptor);
    return descriptor;
  };
  try {
    const control = hold(openSync("/dev/loop-control", "r+"));
    const memory = hold(libc.memfd_create(cString(`nachos ${label.slice(-60)}`), CLOSE_ON_EXEC));
    if (memory < 0) return undefined;
    ftruncateSync(memory, DEVICE_BYTES);
    const config = new Int32Array(CONFIG_BYTES / 4);
    config[0] = memory;
    config[FLAGS_AT / 4] = AUTOCLEAR;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const device = `/dev/loop${libc.ioctl(control, LOOP_CTL_GET_FREE, null)}`;
      if (libc.ioctl(hold(openSync(device, "r+")), LOOP_CONFIGURE, config) === 0) return mount(device);
    }
    return undefined;
  } catch (error) {
    if (isHostError(error) || error instanceof Failure) return undefined;
    throw error;
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
  }
}
