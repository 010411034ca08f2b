// SynchConsole: blocking reads and writes on the console device. A caller that has been ended stops waiting.

import type { Console } from "../hal/console.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import { Lock } from "../threads/synch.ts";
import type { Op } from "../threads/thread.ts";
import { WaitQueue } from "../threads/wait-queue.ts";

const NEWLINE = 0x0a;

interface Caller {
  readonly hasEnded: boolean;
}

export class SynchConsole {
  /** Held for a whole write, so that the output of two calls is never mixed. */
  private readonly writeLock: Lock;
  private readonly characterSent: WaitQueue;
  private readonly inputChanged: WaitQueue;
  /** Characters that have arrived and that no read has taken yet. */
  private readonly typed: number[] = [];
  private input: "idle" | "awaited" | "ended" = "idle";

  constructor(
    private readonly device: Console,
    scheduler: Scheduler,
  ) {
    this.writeLock = new Lock(scheduler, "console output");
    this.characterSent = new WaitQueue(scheduler, "console output");
    this.inputChanged = new WaitQueue(scheduler, "console input");
  }

  write(bytes: Uint8Array, caller: Caller): Op {
    return this.writeLock.hold(this.writeLocked(bytes, caller));
  }

  /** Waits for `size` bytes, the end of a line or the end of the input, whichever comes first. */
  *read(size: number, caller: Caller): Op<Uint8Array> {
    while (!caller.hasEnded) {
      if (this.typed.length >= size || this.typed.at(-1) === NEWLINE || this.input === "ended") {
        return Uint8Array.from(this.typed.splice(0, size));
      }
      if (this.input === "idle") this.requestCharacter();
      yield* this.inputChanged.wait();
    }
    return new Uint8Array();
  }

  /** Has every reader check whether it has been ended. */
  wakeReaders(): void {
    this.inputChanged.wakeAll();
  }

  private *writeLocked(bytes: Uint8Array, caller: Caller): Op {
    for (const byte of bytes) {
      if (caller.hasEnded) return;
      this.device.put(byte, () => this.characterSent.wakeAll());
      yield* this.characterSent.wait();
    }
  }

  private requestCharacter(): void {
    this.input = "awaited";
    this.device.get((byte) => {
      this.input = byte === undefined ? "ended" : "idle";
      if (byte !== undefined) this.typed.push(byte);
      this.inputChanged.wakeAll();
    });
  }
}
