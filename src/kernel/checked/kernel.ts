// The kernel as users get it. This folder checks every argument and catches each slip before anything changes, so that
// the kernel itself can trust its callers. The checks cost no ticks.

import { MAX_VERSION_1_TRACKS } from "../../fs/layout.ts";
import { DiskImage } from "../../hal/image.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { Kernel } from "../kernel.ts";
import type { BootOptions } from "../options.ts";
import type { ProgramOptions, ProgramOutcome } from "../program-run.ts";
import { blockingCallsOf, type CallWatcher, OP } from "./blocking-call.ts";
import { bootOptionsFrom } from "./boot-options.ts";
import { checkedClock, install } from "./clock.ts";
import { facadeOf } from "./facade.ts";
import { checkedFileSystem } from "./files.ts";
import { asImage } from "./foreign-image.ts";
import { checkArguments, faultInOptions, isCount, isRecord, OBJECT, optional, rule, STRING } from "./rules.ts";
import { CheckedThreads } from "./threads.ts";

export const IMAGE = rule("a DiskImage", (value) => value instanceof DiskImage);

const PROGRAM_RULES = {
  args: rule("an array of strings", (value) => Array.isArray(value) && value.every(STRING.accepts)),
  input: STRING,
  syscalls: rule(
    "numbers by name, such as { Open: 6 }",
    (value) => isRecord(value) && Object.values(value).every(isCount),
  ),
};

/** Starts a machine on an image, and mounts it, with recovery if it needs any, or formats it. */
export function boot(...given: [image: DiskImage, options?: BootOptions]): Kernel {
  return checked(realKernelFor(given));
}

/** Checks the arguments of `boot`, but not yet those of later calls. */
export function realKernelFor(given: Parameters<typeof boot>): Kernel {
  const image = asImage(given[0]);
  checkArguments("boot", { image: IMAGE }, [image]);
  const options = bootOptionsFrom(image, Object(given[1]));
  const { clock: givenClock } = Object(given[1]);
  const formatsUnix = options.format && (Object(options.format).unix || image.tracks > MAX_VERSION_1_TRACKS);
  const clock = formatsUnix ? checkedClock(givenClock) : undefined;
  const kernel = new Kernel(image, Object.assign(options, { clock }));
  if (kernel.volume.layout.unix) install(clock ?? checkedClock(givenClock), kernel.machine);
  return kernel;
}

export function checked(real: Kernel, watcher?: CallWatcher): Kernel {
  const blockingCall = blockingCallsOf(real.scheduler, watcher);
  const threads = new CheckedThreads(real, blockingCall);
  let isBusy = false;
  let hasProgram = false;

  function alone<T>(run: () => T): T {
    real.scheduler.checkOutsideThreads();
    if (isBusy) throw new Error("a policy or a trace cannot run or halt its own machine");
    isBusy = true;
    try {
      return run();
    } finally {
      isBusy = false;
    }
  }

  function* runProgram(path: string, options: ProgramOptions = {}): Op<ProgramOutcome> {
    const fault = isRecord(options) && faultInOptions(PROGRAM_RULES, options, "refused");
    if (fault) throw new TypeError(`runProgram: ${fault}`);
    if (hasProgram) throw new FsError("EBUSY", "another runProgram has the machine's memory").about(path);
    hasProgram = true;
    try {
      return yield* real.runProgram(path, options);
    } finally {
      hasProgram = false;
    }
  }

  return facadeOf(real, {
    ...threads.members(),
    fileSystem: checkedFileSystem(real, blockingCall),
    run(...given) {
      checkArguments("run", { body: OP }, given);
      return alone(() => real.run(threads.unused("run", given[0])));
    },
    halt: () => alone(() => real.halt()),
    runProgram: (...given) =>
      blockingCall("runProgram", () => {
        checkArguments("runProgram", { path: STRING, options: optional(OBJECT) }, given);
        return runProgram(...given);
      }),
  });
}
