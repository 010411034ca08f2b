// A mount from start to end. Whatever can refuse it is asked before the disk is booted.

import { readFileSync } from "node:fs";
import { Failure } from "../../shell/errors.ts";
import type { Output } from "../../shell/io/output.ts";
import type { Session } from "../../shell/session.ts";
import { FileImage } from "../file-image.ts";
import { onHostFile } from "../host-error.ts";
import { realPathOf } from "../host-paths.ts";
import { Channel } from "./channel.ts";
import { loadLibfuse } from "./libfuse.ts";
import { mountPointAt, unmounting } from "./mount-point.ts";
import { serve } from "./serve.ts";
import { Server } from "./server.ts";

export async function mountDisk(
  session: Session,
  directory: string,
  { readOnly, allowOther }: { readonly readOnly: boolean; readonly allowOther: boolean },
  output: Output,
): Promise<void> {
  const { diskPath } = session;
  const openChannel = loadLibfuse();
  const mountPoint = mountPointAt(directory);
  const imagePath = onHostFile(diskPath, () => realPathOf(diskPath));
  if (imagePath.startsWith(mountPoint.path.replace(/\/?$/, "/"))) {
    throw new Failure(`${directory}: the mount would hide its own image, ${diskPath}; mount on an empty directory`);
  }

  const kernel = session.mount(readOnly ? "read" : "write");
  session.keepClearOf?.(mountPoint.path);
  const { refusal, image } = kernel;
  const server = new Server(kernel, {
    mounter: { uid: process.getuid?.() ?? 0, gid: process.getgid?.() ?? 0 },
    sync: () => session.sync(),
    halt: () => session.halt(),
    checkImage() {
      // If another program has replaced or changed the file, a sync saves the work elsewhere, and throws.
      if (image instanceof FileImage && image.check()) session.sync();
    },
    report: (message) => output.error(message),
    advise: (message) => output.note(`${diskPath}: ${message}`),
  });
  const stop = stopAtSignal();
  const channel = new Channel(openChannel, mountPoint, {
    source: imagePath,
    isReadOnly: refusal !== undefined,
    allowsOthers: allowOther,
    enforcesModes: allowOther || kernel.volume.layout.unix,
  });
  try {
    if (refusal !== undefined && !readOnly) output.note(refusal);
    if (!mountPoint.isEmpty) output.note(`${directory} is not empty; its own files are hidden until it is unmounted`);
    const how = refusal === undefined ? "" : " read-only";
    output.note(`${diskPath} is mounted${how} on ${directory}; press Ctrl-C, or ${unmounting(mountPoint.path)}`);
    await serve(channel, server, stop);
    // Whoever sees the mount go finds its changes in the image.
    session.halt();
  } finally {
    channel.close(server.hasHalted);
  }
  if (server.hasLostStores) throw new Failure(`${directory}: changes made through a memory mapping were lost`);
}

/** The handlers stay, so that a second Ctrl-C cannot cut the halt short. */
function stopAtSignal(): AbortSignal {
  const controller = new AbortController();
  const signals = ["SIGINT", "SIGTERM", "SIGQUIT", ...(isUnderNohup() ? [] : ["SIGHUP"])];
  for (const signal of signals) process.on(signal, () => controller.abort());
  return controller.signal;
}

/** SIGHUP is the lowest bit in the mask of ignored signals. */
function isUnderNohup(): boolean {
  return /^SigIgn:.*[13579bdf]$/m.test(readFileSync("/proc/self/status", "latin1"));
}
