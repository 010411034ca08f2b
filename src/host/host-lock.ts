// Host files opened under a lock that the operating system holds, so that it ends with the process however that ends.

import { dlopen } from "bun:ffi";
import { closeSync, constants, fstatSync, openSync, statSync } from "node:fs";
import { ImageError } from "../hal/image.ts";

/** Long enough for another command to finish, and short enough to notice a shell left open. */
const PATIENCE_MS = 1500;
const RETRY_MS = 10;

export interface LockedFile {
  readonly descriptor: number;
  /** Called once the descriptor is closed. */
  unlock(): void;
}

type Unlock = () => void;

/**
 * Opens a regular file and locks it: shared if it is opened for reading only, and otherwise exclusively. Windows knows
 * the lock by `name`, which is the image's real path.
 */
export function openLocked(path: string, flags: number, name: string): LockedFile {
  for (let waited = 0; waited <= PATIENCE_MS; waited += RETRY_MS) {
    // Without O_NONBLOCK, opening a named pipe would wait for ever.
    const descriptor = openSync(path, flags | constants.O_NONBLOCK);
    let unlock: Unlock | undefined;
    try {
      if (!fstatSync(descriptor).isFile()) throw new ImageError("not a regular file, so not a Nachos disk image");
      unlock = process.platform === "win32" ? tryMutex(name) : tryFlock(descriptor, flags === constants.O_RDONLY);
      // The last holder may have put a new file at this path since it was opened.
      if (unlock && fstatSync(descriptor).ino === statSync(path, { throwIfNoEntry: false })?.ino) {
        return { descriptor, unlock };
      }
    } catch (error) {
      closeSync(descriptor);
      throw error;
    }
    closeSync(descriptor);
    unlock?.();
    Bun.sleepSync(RETRY_MS);
  }
  throw new ImageError("the image is in use by another nachos process; try again when that has finished");
}

function tryFlock(descriptor: number, isShared: boolean): Unlock | undefined {
  const [LOCK_SH, LOCK_EX, LOCK_NB] = [1, 2, 4];
  // musl answers to glibc's name too.
  const libc = dlopen(process.platform === "darwin" ? "libSystem.B.dylib" : "libc.so.6", {
    flock: { args: ["i32", "i32"], returns: "i32" },
  });
  const isLocked = libc.symbols.flock(descriptor, (isShared ? LOCK_SH : LOCK_EX) | LOCK_NB) === 0;
  libc.close();
  // Closing the descriptor is what unlocks it.
  return isLocked ? () => {} : undefined;
}

/** A named mutex has no shared mode, but readers hold it only for a moment. */
function tryMutex(name: string): Unlock | undefined {
  const [ACQUIRED, ACQUIRED_FROM_DEAD_OWNER] = [0, 0x80];
  const { symbols: kernel32 } = dlopen("kernel32.dll", {
    CreateMutexA: { args: ["ptr", "i32", "ptr"], returns: "u64" },
    WaitForSingleObject: { args: ["u64", "u32"], returns: "u32" },
    ReleaseMutex: { args: ["u64"], returns: "i32" },
    CloseHandle: { args: ["u64"], returns: "i32" },
  });
  const mutex = kernel32.CreateMutexA(null, 0, Buffer.from(`Global\\nachos-${Bun.hash(name.toLowerCase())}\0`));
  const outcome = kernel32.WaitForSingleObject(mutex, 0);
  if (outcome !== ACQUIRED && outcome !== ACQUIRED_FROM_DEAD_OWNER) {
    kernel32.CloseHandle(mutex);
    return undefined;
  }
  return () => {
    kernel32.ReleaseMutex(mutex);
    kernel32.CloseHandle(mutex);
  };
}
