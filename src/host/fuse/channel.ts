// One mount, as the descriptor on which its requests come and its replies go.
//
// Until it is closed, this process must not use a path under the mount point: it would wait for its own answer.

import { dlopen } from "bun:ffi";
import { closeSync, constants, readSync, write, writeSync } from "node:fs";
import { Failure } from "../../shell/errors.ts";
import { isHostError } from "../host-error.ts";
import { cString, type OpenChannel } from "./libfuse.ts";
import { withLoopDevice } from "./loop-device.ts";
import { isOurs, type MountPoint, mounts, SUBTYPE, topMountAt, unmounting } from "./mount-point.ts";
import { encodeInvalidation, isNotice, MAX_REQUEST_BYTES } from "./protocol.ts";

const [F_SETFL, POLLIN, MNT_DETACH] = [4, 1, 2];

export interface MountOptions {
  /** The image's path. */
  readonly source: string;
  readonly isReadOnly: boolean;
  /** Otherwise Linux lets in only the user who mounts. */
  readonly allowsOthers: boolean;
  readonly enforcesModes: boolean;
}

export class Channel {
  private readonly libc = dlopen("libc.so.6", {
    fcntl: { args: ["i32", "i32", "i32"], returns: "i32" },
    poll: { args: ["ptr", "u64", "i32"], returns: "i32" },
    umount2: { args: ["ptr", "i32"], returns: "i32" },
  }).symbols;
  private readonly buffer = new Uint8Array(MAX_REQUEST_BYTES);
  private readonly descriptor: number;
  private readonly device: string | undefined;

  constructor(open: OpenChannel, { name, path }: MountPoint, options: MountOptions) {
    const words = [options.isReadOnly ? "ro" : "rw", "nosuid", "nodev", "noatime", `subtype=${SUBTYPE}`];
    if (options.allowsOthers) words.push("allow_other");
    if (options.enforcesModes) words.push("default_permissions");
    const mount = (source: string): number => open(name, path, [...words, source].join());
    // `umount` waits for us only on a mount that has a block device, and only root can make one.
    this.descriptor =
      (options.isReadOnly ? undefined : withLoopDevice(options.source, (device) => mount(`blkdev,fsname=${device}`))) ??
      mount(`fsname=${options.source.replace(/[\\,]/g, "\\$&")}`);
    this.device = topMountAt(path)?.device;
    // A request can be withdrawn between the poll and the read.
    this.libc.fcntl(this.descriptor, F_SETFL, constants.O_NONBLOCK);
  }

  /** The next request, which is good until the next call. A signal may cut the wait short. */
  receive(patienceMs: number): Uint8Array | "nothing" | "unmounted" {
    this.libc.poll(Int32Array.of(this.descriptor, POLLIN), 1, patienceMs);
    try {
      return this.buffer.subarray(0, readSync(this.descriptor, this.buffer));
    } catch (error) {
      if (isHostError(error, "EAGAIN", "EINTR", "ENOENT")) return "nothing";
      if (isHostError(error, "ENODEV", "ECONNABORTED")) return "unmounted";
      throw error;
    }
  }

  send(message: Uint8Array): void {
    try {
      writeSync(this.descriptor, message);
    } catch (error) {
      // Nobody is waiting for the reply any more, or this Linux does not know the notice.
      if (!isHostError(error, "ENOENT", "ENODEV") && !(isHostError(error, "EINVAL") && isNotice(message))) throw error;
    }
  }

  /** Has Linux send what programs have stored in mappings of a node. Requests must be answered until it settles. */
  writeBack(nodeId: number): Promise<void> {
    // On another thread, since the call lasts until those writes have their replies. It fails if the node is gone.
    return new Promise((resolve) => write(this.descriptor, encodeInvalidation(nodeId, "pages"), () => resolve()));
  }

  /** Unmounts, even if programs are still using the mount. Their calls fail from now on. */
  close(isUnmounted: boolean): void {
    // Found by its device: the directory may have been moved, or may hold another mount by now. After an unmount
    // the device itself may be another's.
    const mount = mounts().find((each) => !isUnmounted && each.device === this.device && isOurs(each));
    closeSync(this.descriptor);
    if (!mount) return;
    const isGone = topMountAt(mount.path)?.device === mount.device && this.detach(mount.path);
    if (!isGone)
      throw new Failure(`${mount.path}: the mount has ended but is still in place; ${unmounting(mount.path)}`);
  }

  private detach(path: string): boolean {
    if (this.libc.umount2(cString(path), MNT_DETACH) === 0) return true;
    const helper = Bun.which("fusermount3", { PATH: `/usr/bin:/bin:${process.env.PATH ?? ""}` });
    return helper !== null && Bun.spawnSync([helper, "-u", "-z", "--", path]).success;
  }
}
