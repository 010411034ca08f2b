// One mount, as the descriptor on which its requests come and its replies go.
//
// Until it is closed, this process must not use a path under the mount point: it would wait for its own answer.

import { dlopen } from "bun:ffi";
import { closeSync, constants, readSync, writeSync } from "node:fs";
import { Failure } from "../../shell/errors.ts";
import { isHostError } from "../host-error.ts";
import { cString, type OpenChannel } from "./libfuse.ts";
import { type MountPoint, mounts, SUBTYPE, topMountAt, unmounting } from "./mount-point.ts";
import { MAX_REQUEST_BYTES } from "./protocol.ts";

const [F_SETFL, POLLIN, MNT_DETACH] = [4, 1, 2];

export class Channel {
  private readonly libc = dlopen("libc.so.6", {
    fcntl: { args: ["i32", "i32", "i32"], returns: "i32" },
    poll: { args: ["ptr", "u64", "i32"], returns: "i32" },
    umount2: { args: ["ptr", "i32"], returns: "i32" },
  }).symbols;
  private readonly buffer = new Uint8Array(MAX_REQUEST_BYTES);
  private readonly descriptor: number;
  private readonly device: string | undefined;

  /** Without the option allow_other, Linux lets in only the user who mounts. `source` is what `df` shows. */
  constructor(open: OpenChannel, { name, path }: MountPoint, source: string, isReadOnly: boolean) {
    const escaped = source.replace(/[\\,]/g, "\\$&");
    this.descriptor = open(name, path, `${isReadOnly ? "ro" : "rw"},noatime,subtype=${SUBTYPE},fsname=${escaped}`);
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

  send(reply: Uint8Array): void {
    try {
      writeSync(this.descriptor, reply);
    } catch (error) {
      // Nobody is waiting for it any more.
      if (!isHostError(error, "ENOENT", "ENODEV")) throw error;
    }
  }

  /** Unmounts, even if programs are still using the mount. Their calls fail from now on. */
  close(): void {
    // Found by its device: the directory may have been moved, or may hold another mount by now.
    const mount = mounts().find(({ device, type }) => device === this.device && type === `fuse.${SUBTYPE}`);
    closeSync(this.descriptor);
    if (!mount) return;
    const isUnmounted = topMountAt(mount.path)?.device === mount.device && this.detach(mount.path);
    if (!isUnmounted)
      throw new Failure(`${mount.path}: the mount has ended but is still in place; ${unmounting(mount.path)}`);
  }

  private detach(path: string): boolean {
    if (this.libc.umount2(cString(path), MNT_DETACH) === 0) return true;
    const helper = Bun.which("fusermount3", { PATH: `/usr/bin:/bin:${process.env.PATH ?? ""}` });
    return helper !== null && Bun.spawnSync([helper, "-u", "-z", "--", path]).success;
  }
}
