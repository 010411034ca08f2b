// Host files opened under a lock that the operating system holds, so that it ends with the process however that ends.

import { dlopen, type Pointer, read } from "bun:ffi";
import { closeSync, constants, fstatSync, openSync, statSync } from "node:fs";
import { ImageError } from "../hal/image.ts";
import { realPathOf } from "./host-paths.ts";
import { LIBC } from "./libc.ts";

/** Long enough for another command to finish, and short enough to notice a shell left open. */
const WRITER_PATIENCE_MS = 1500;
/** A reader can do without the lock. */
const READER_PATIENCE_MS = 250;
const RETRY_MS = 10;

export interface LockedFile {
  readonly descriptor: number;
  /** False if a reader goes without the lock. */
  readonly isLocked: boolean;
  /** Called once the descriptor is closed. */
  unlock(): void;
}

/** The host has no lock to give, as opposed to having given it to another process. */
export class CannotLock extends ImageError {
  constructor(cause: string) {
    super(`the host cannot lock the image: ${cause}; keep it on a local file system`);
  }
}

type Unlock = () => void;

/**
 * Opens a regular file and locks it: exclusively, unless it is opened for reading only. A reader shares the lock, and
 * goes without one that it cannot get. Windows knows the lock by the path of the `image`.
 */
export function openLocked(path: string, flags: number, image: string): LockedFile {
  const isReader = flags === constants.O_RDONLY;
  for (let waited = 0; waited <= WRITER_PATIENCE_MS; waited += RETRY_MS) {
    // Without O_NONBLOCK, opening a named pipe would wait for ever.
    const descriptor = openSync(path, flags | constants.O_NONBLOCK);
    const unlocked = { descriptor, isLocked: false, unlock: (): void => {} };
    let unlock: Unlock | undefined;
    try {
      if (!fstatSync(descriptor).isFile()) throw new ImageError("not a regular file, so not a Nachos disk image");
      unlock = process.platform === "win32" ? tryMutex(realPathOf(image)) : tryFlock(descriptor, isReader);
      // The last holder may have put a new file at this path since it was opened.
      if (unlock && fstatSync(descriptor).ino === statSync(path, { throwIfNoEntry: false })?.ino) {
        return { descriptor, isLocked: true, unlock };
      }
      if (isReader && !unlock && waited >= READER_PATIENCE_MS) return unlocked;
    } catch (error) {
      if (isReader && error instanceof CannotLock) return unlocked;
      closeSync(descriptor);
      throw error;
    }
    closeSync(descriptor);
    unlock?.();
    Bun.sleepSync(RETRY_MS);
  }
  throw new ImageError("the image is in use by another nachos process; try again when that has finished");
}

/** Undefined if another process has it. */
function tryFlock(descriptor: number, isShared: boolean): Unlock | undefined {
  const [LOCK_SH, LOCK_EX, LOCK_NB] = [1, 2, 4];
  const libc = dlopen(LIBC, {
    flock: { args: ["i32", "i32"], returns: "i32" },
    strerror: { args: ["i32"], returns: "cstring" },
  });
  try {
    // Found first, so that nothing runs between flock and the reading of errno.
    const address = addressOfErrno();
    // Closing the descriptor is what unlocks it.
    if (libc.symbols.flock(descriptor, (isShared ? LOCK_SH : LOCK_EX) | LOCK_NB) === 0) return () => {};
    const errno = read.i32(address);
    // Loaded late: it would slow every start.
    const codes = Object.entries(process.getBuiltinModule("node:os").constants.errno);
    const code = codes.find(([, number]) => number === errno)?.[0] ?? `errno ${errno}`;
    // SMB reports a lock that is taken as EACCES.
    if (["EAGAIN", "EWOULDBLOCK", "EACCES", "EINTR"].includes(code)) return undefined;
    throw new CannotLock(`${String(libc.symbols.strerror(errno)).toLowerCase()} (${code})`);
  } finally {
    libc.close();
  }
}

function addressOfErrno(): Pointer {
  const name = process.platform === "darwin" ? "__error" : "__errno_location";
  const libc = dlopen(LIBC, { [name]: { returns: "ptr" } });
  const address = libc.symbols[name]?.() as Pointer;
  libc.close();
  return address;
}

/** A named mutex has no shared mode, but readers hold it only for a moment. */
function tryMutex(name: string): Unlock | undefined {
  const [ACQUIRED, ACQUIRED_FROM_DEAD_OWNER, TIMED_OUT] = [0, 0x80, 0x102];
  const { symbols: kernel32 } = dlopen("kernel32.dll", {
    CreateMutexA: { args: ["ptr", "i32", "ptr"], returns: "u64" },
    WaitForSingleObject: { args: ["u64", "u32"], returns: "u32" },
    ReleaseMutex: { args: ["u64"], returns: "i32" },
    CloseHandle: { args: ["u64"], returns: "i32" },
  });
  const mutex = kernel32.CreateMutexA(null, 0, Buffer.from(`Global\\nachos-${Bun.hash(name.toLowerCase())}\0`));
  if (!mutex) throw new CannotLock("Windows refuses its mutex, as it does when another user's nachos has that");
  const outcome = kernel32.WaitForSingleObject(mutex, 0);
  if (outcome !== ACQUIRED && outcome !== ACQUIRED_FROM_DEAD_OWNER) {
    kernel32.CloseHandle(mutex);
    if (outcome === TIMED_OUT) return undefined;
    throw new CannotLock("waiting for its mutex failed");
  }
  return () => {
    kernel32.ReleaseMutex(mutex);
    kernel32.CloseHandle(mutex);
  };
}
