// The system's libfuse 3, loaded only when a disk is mounted. It is asked for one thing: to make the mount, through
// its set-uid helper for a user who may not, and to hand over the descriptor on which Linux sends requests.

import { dlopen } from "bun:ffi";
import { closeSync, openSync, readFileSync } from "node:fs";
import { encodeUtf8 } from "../../hal/bytes.ts";
import { Failure } from "../../shell/errors.ts";
import { causeOf, isHostError } from "../host-error.ts";

const DEVICE = "/dev/fuse";
/** Version 3.17 changed the file's name. */
const LIBRARIES = ["libfuse3.so.4", "libfuse3.so.3"];
const INSTALL = 'install the package fuse3, as with "sudo apt install fuse3"';
const IN_A_CONTAINER = `start a container with "--device ${DEVICE} --cap-add SYS_ADMIN"`;

/** Returns the descriptor, or throws a Failure about `name`. */
export type OpenChannel = (name: string, path: string, options: string) => number;

/** Refuses a host that cannot mount, with the remedy. */
export function loadLibfuse(
  platform: string = process.platform,
  device: string = DEVICE,
  libraries: readonly string[] = LIBRARIES,
): OpenChannel {
  if (platform !== "linux") throw new Failure('mount works on Linux only; use "nachos shell", "put" and "get"');
  checkDevice(device);
  const open = libraries.map(tryLibrary).find((found) => found !== undefined);
  if (!open) throw new Failure(`mount needs libfuse 3; ${INSTALL}`);
  return (name, path, options) => {
    const { result, printed } = capturingErrors(() => open(cString(path), cString(options)));
    if (result >= 0) return result;
    const cause = printed.trim().split("\n").at(-1) || "libfuse gave no reason";
    throw new Failure(`${name}: cannot mount: ${cause}; ${remedyFor(cause)}`);
  };
}

export function cString(text: string): Uint8Array {
  return encodeUtf8(`${text}\0`);
}

/** Not fuse_session_new, which in version 3.17 cannot be found by its plain name. */
function tryLibrary(library: string): ((path: Uint8Array, options: Uint8Array) => number) | undefined {
  try {
    return dlopen(library, { fuse_open_channel: { args: ["ptr", "ptr"], returns: "i32" } }).symbols.fuse_open_channel;
  } catch {
    return undefined;
  }
}

function checkDevice(device: string): void {
  try {
    closeSync(openSync(device, "r+"));
  } catch (error) {
    if (!isHostError(error)) throw error;
    const remedy =
      error.code === "EACCES"
        ? `have root allow it with "chmod 666 ${device}"`
        : `run "sudo modprobe fuse", or ${IN_A_CONTAINER}`;
    throw new Failure(`${device}: ${causeOf(error)}; ${remedy}`);
  }
}

function remedyFor(cause: string): string {
  if (cause.includes("user_allow_other")) return "have root add that line to the file, or leave out --allow-other";
  if (/exec|spawn/.test(cause)) return INSTALL;
  return `choose a directory of your own on a local disk, or ${IN_A_CONTAINER}`;
}

/** libfuse and its helper say why they failed only by printing it. */
function capturingErrors<T>(step: () => T): { result: T; printed: string } {
  const STDERR = 2;
  const { symbols: libc } = dlopen("libc.so.6", {
    memfd_create: { args: ["ptr", "u32"], returns: "i32" },
    dup: { args: ["i32"], returns: "i32" },
    dup2: { args: ["i32", "i32"], returns: "i32" },
  });
  const [original, capture] = [libc.dup(STDERR), libc.memfd_create(cString("errors"), 0)];
  libc.dup2(capture, STDERR);
  try {
    return { result: step(), printed: readFileSync(`/proc/self/fd/${capture}`, "utf8") };
  } finally {
    libc.dup2(original, STDERR);
    closeSync(original);
    closeSync(capture);
  }
}
