// The shell's commands, and the page's own forms of those that need a host.

import { concatBytes } from "../../../hal/bytes.ts";
import { STANDARD_TRACKS } from "../../../hal/disk-timing.ts";
import { DiskImage } from "../../../hal/image.ts";
import { boot } from "../../../kernel/kernel.ts";
import type { BootOptions } from "../../../kernel/options.ts";
import { type Command, type Context, commandDefiner, type HostFiles } from "../../../shell/command.ts";
import { DISK_COMMANDS } from "../../../shell/command-table.ts";
import { dumpDisk } from "../../../shell/commands/dump.ts";
import { UPGRADE_OPTIONS, upgradedDisk } from "../../../shell/commands/upgrade.ts";
import { contentsOf } from "../../../shell/copying/contents.ts";
import { storeFile } from "../../../shell/copying/store-file.ts";
import { destinationOf, nameOf } from "../../../shell/disk/disk-paths.ts";
import { Failure, UsageError } from "../../../shell/errors.ts";
import { counted } from "../../../shell/io/output.ts";
import type { Source } from "../../../shell/io/streams.ts";
import { FORMAT_OPTIONS, flag, newDiskOf } from "../../../shell/syntax/options.ts";

export interface PageContext extends Context {
  readonly hostFiles: HostFiles;
  /** Offers a file for download. */
  save(name: string, bytes: Uint8Array): void;
}

const define = commandDefiner<PageContext>();

const put = define({
  usage: "put <host> [path]",
  summary: 'Copy in a file that was added to the page; "-" is what you type, up to Ctrl-D',
  options: { sparse: flag("--sparse", "Store each sector's worth of zeros as a hole, which takes no space") },
  async run({ session, output, stdin, hostFiles, options }, host: string, path?: string): Promise<void> {
    if (host === "-" && path === undefined) throw new UsageError("put: what you type needs a path to go to");
    const bytes = host === "-" ? await readAll(stdin) : await hostFiles.read(host);
    const isPlain = host === "-" || path === undefined;
    const to = isPlain ? (path ?? host) : session.change((fileSystem) => destinationOf(fileSystem, path, host));
    storeFile({ session, output }, `${host} (${counted(bytes.length, "byte")})`, contentsOf(bytes, options.sparse), to);
  },
});

const get = define({
  usage: "get <path>",
  summary: "Download a file",
  run: ({ session, save }, path: string) =>
    save(
      nameOf(path),
      session.read((fileSystem) => fileSystem.readFile(path)),
    ),
});

const format = define({
  usage: "format",
  summary: "Start again with an empty disk",
  examples: ["format --no-log", "format --unix", "format --size 64M"],
  options: FORMAT_OPTIONS,
  run({ session, options }): void {
    const { tracks, format } = newDiskOf(options);
    session.rewrite(() => ({ image: emptyDisk(tracks, { format, clock: session.bootOptions().clock }) }));
  },
});

const upgrade = define({
  usage: "upgrade",
  summary: "Convert a disk written by Nachos 3.4, or any disk to version 2",
  options: UPGRADE_OPTIONS,
  run(context): void {
    const { session, output, options } = context;
    const upgraded = upgradedDisk(context, options, { clock: session.bootOptions().clock }, { uid: 0, gid: 0 });
    output.lines(session.rewrite(() => upgraded).notes);
  },
});

export const PAGE_COMMANDS: readonly Command<PageContext>[] = [
  put,
  get,
  ...DISK_COMMANDS,
  format,
  upgrade,
  define({ usage: "-D", summary: "Dump the whole file system", run: dumpDisk }),
  define({
    usage: "boot",
    summary: 'Mount the disk, with recovery if need be, as any command does after "exit"',
    run: ({ session }) => void session.mount("write"),
  }),
];

export function emptyDisk(tracks: number = STANDARD_TRACKS, options: BootOptions = { format: true }): DiskImage {
  const image = DiskImage.blank(tracks);
  boot(image, options).halt();
  return image;
}

/** The files that the user has added to the page stand in for the host's. */
export function hostFilesOf(files: ReadonlyMap<string, Uint8Array>): HostFiles {
  return {
    list: () => [...files.keys()].map((name) => ({ name, type: "file" })),
    async read(name: string): Promise<Uint8Array> {
      const bytes = files.get(name);
      if (!bytes) throw new Failure(`${name}: the page has no such file; give it one with "Add files"`);
      return bytes;
    },
  };
}

async function readAll(source: Source): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for (let chunk = await source.read(); chunk; chunk = await source.read()) chunks.push(chunk);
  return concatBytes(chunks);
}
