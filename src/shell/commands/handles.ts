// The shell's named handles, which show what an OpenFile does between open and close.

import type { OpenFile } from "../../fs/open-file.ts";
import { FsError } from "../../storage/errors.ts";
import { type Command, defineCommand } from "../command.ts";
import { PIECE_BYTES } from "../disk/disk-paths.ts";
import type { Session } from "../session.ts";
import { validated, wholeNumber } from "../syntax/options.ts";

function fileOf({ handles }: Session, handle: string): OpenFile {
  const file = handles.get(handle);
  if (!file) throw new FsError("EBADF", `no such handle; make one with "open ${handle} PATH"`).about(handle);
  return file;
}

export const HANDLE_COMMANDS: readonly Command[] = [
  defineCommand({
    usage: "open <handle> <path>",
    summary: "Open a file that exists, and give the handle a name",
    run({ session }, handle: string, path: string): void {
      if (session.handles.has(handle)) throw new FsError("EBUSY", "the handle is open; close it first").about(handle);
      const file = session.read((fileSystem) => fileSystem.open(path));
      session.handles.set(handle, file);
    },
  }),
  defineCommand({
    usage: "close <handle>",
    summary: "Close a handle",
    run({ session }, handle: string): void {
      const file = fileOf(session, handle);
      session.handles.delete(handle);
      session.change(() => file.close());
    },
  }),
  defineCommand({
    usage: "seek <handle> <offset>",
    summary: "Move a handle's position",
    run({ session }, handle: string, offset: string): void {
      session.read(() => fileOf(session, handle).seek(validated("seek: the offset", wholeNumber(), offset)));
    },
  }),
  defineCommand({
    usage: "write <handle> <...text>",
    summary: "Write the words, with a space between them and no newline, in one call",
    examples: ['write h "two lines\\nof text"'],
    run({ session }, handle: string, ...text: string[]): void {
      session.change(() => fileOf(session, handle).write(new TextEncoder().encode(text.join(" "))));
    },
  }),
  defineCommand({
    usage: "read <handle> <count>",
    summary: "Print up to this many bytes, and a newline",
    run({ session, output }, handle: string, count: string): void {
      const file = fileOf(session, handle);
      for (let left = validated("read: the count", wholeNumber(), count); ; left -= PIECE_BYTES) {
        const piece = session.read(() => file.read(Math.min(left, PIECE_BYTES)));
        output.write(piece);
        if (piece.length < PIECE_BYTES) break;
      }
      output.line();
    },
  }),
];
