// The shell's named handles, which show what an OpenFile does between open and close.

import type { OpenFile } from "../../fs/open-file.ts";
import { FsError } from "../../storage/errors.ts";
import { type Command, defineCommand } from "../command.ts";
import { validated, wholeNumber } from "../syntax/options.ts";

export function handleCommands(handles: Map<string, OpenFile>): Command[] {
  function fileOf(handle: string): OpenFile {
    const file = handles.get(handle);
    if (!file) throw new FsError("EBADF", `no such handle; make one with "open ${handle} PATH"`).about(handle);
    return file;
  }

  return [
    defineCommand({
      usage: "open <handle> <path>",
      summary: "Open a file that exists, and give the handle a name",
      run({ session }, handle: string, path: string): void {
        if (handles.has(handle)) throw new FsError("EBUSY", "the handle is open; close it first").about(handle);
        const file = session.read((fileSystem) => fileSystem.open(path));
        handles.set(handle, file);
      },
    }),
    defineCommand({
      usage: "close <handle>",
      summary: "Close a handle",
      run({ session }, handle: string): void {
        const file = fileOf(handle);
        handles.delete(handle);
        session.change(() => file.close());
      },
    }),
    defineCommand({
      usage: "seek <handle> <offset>",
      summary: "Move a handle's position",
      run({ session }, handle: string, offset: string): void {
        session.read(() => fileOf(handle).seek(validated("seek: the offset", wholeNumber(), offset)));
      },
    }),
    defineCommand({
      usage: "write <handle> <...text>",
      summary: "Write the words, with a space between them and no newline, in one call",
      examples: ['write h "two lines\\nof text"'],
      run({ session }, handle: string, ...text: string[]): void {
        session.change(() => fileOf(handle).write(new TextEncoder().encode(text.join(" "))));
      },
    }),
    defineCommand({
      usage: "read <handle> <count>",
      summary: "Print up to this many bytes, and a newline",
      run({ session, output }, handle: string, count: string): void {
        output.write(session.read(() => fileOf(handle).read(validated("read: the count", wholeNumber(), count))));
        output.line();
      },
    }),
  ];
}
