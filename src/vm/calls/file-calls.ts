// The system calls for files and directories. Each is one call of the file system, and as atomic.

import type { FileSystem } from "../../fs/file-system.ts";
import { checkByteCount, type OpenFile } from "../../fs/open-file.ts";
import { concatBytes, encodeUtf8, viewOf } from "../../hal/bytes.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { MAX_OPEN_FILES } from "../limits.ts";
import { bufferTooSmall, type Caller, DONE, type SystemCall, type SystemCalls } from "./caller.ts";

const CONSOLE_INPUT = 0;
const CONSOLE_OUTPUT = 1;
const FIRST_FILE_ID = 2;

export const FILE_CALLS: SystemCalls = {
  *Create(caller, path) {
    yield* caller.fileSystem.create(yield* caller.pathAt(path));
    return caller.success;
  },

  *Remove(caller, path) {
    yield* caller.fileSystem.remove(yield* caller.pathAt(path));
    return caller.success;
  },

  *Open(caller, path) {
    const { files } = caller.process;
    const file = yield* caller.fileSystem.open(yield* caller.pathAt(path));
    if (files.size === MAX_OPEN_FILES) {
      yield* file.close();
      throw new FsError("EBUSY", `${MAX_OPEN_FILES} files are open already`);
    }
    let id = FIRST_FILE_ID;
    while (files.has(id)) id++;
    files.set(id, file);
    return id;
  },

  *Read(caller, buffer, size, id) {
    const { table, process, memory } = caller;
    checkByteCount("size", size);
    memory.checkPointer(buffer, size);
    const bytes = yield* id === CONSOLE_INPUT ? table.console.read(size, process) : fileOf(caller, id).read(size);
    yield* memory.write(buffer, bytes);
    return bytes.length;
  },

  /** The bytes are gathered first and written in one call, which makes a Write of any size atomic. */
  *Write(caller, buffer, size, id) {
    checkByteCount("size", size);
    const bytes = yield* caller.memory.read(buffer, size);
    if (id === CONSOLE_OUTPUT) yield* caller.table.console.write(bytes, caller.process);
    else yield* fileOf(caller, id).write(bytes);
    return size;
  },

  *Seek(caller, position, id) {
    yield* fileOf(caller, id).seek(position);
    return position;
  },

  *Truncate(caller, length, id) {
    yield* fileOf(caller, id).truncate(length);
    return DONE;
  },

  *Close(caller, id) {
    const file = fileOf(caller, id);
    caller.process.files.delete(id);
    yield* file.close();
    return caller.success;
  },

  *Rename(caller, from, to) {
    yield* caller.fileSystem.rename(yield* caller.pathAt(from), yield* caller.pathAt(to));
    return DONE;
  },

  Mkdir: onPath((fileSystem, path) => fileSystem.mkdir(path)),
  Rmdir: onPath((fileSystem, path) => fileSystem.rmdir(path)),
  Chdir: onPath((fileSystem, path) => fileSystem.chdir(path)),

  *Getcwd(caller, buffer, size) {
    return yield* caller.storeText(yield* caller.fileSystem.cwd(), buffer, size);
  },

  /** Stores as many names as fit, after the first `skip`, each ending in NUL. Returns how many. */
  *List(caller, path, buffer, size, skip) {
    checkByteCount("size", size);
    checkByteCount("number of names to skip", skip);
    const entries = (yield* caller.fileSystem.list(yield* caller.pathAt(path))).slice(skip);
    const names: Uint8Array[] = [];
    let room = size;
    for (const entry of entries) {
      const name = encodeUtf8(`${entry.name}\0`);
      room -= name.length;
      if (room < 0) break;
      names.push(name);
    }
    if (names.length === 0 && entries.length > 0) throw bufferTooSmall();
    yield* caller.memory.write(buffer, concatBytes(names));
    return names.length;
  },

  /** Fills in the FileStatus of programs/syscall.h. */
  *Stat(caller, path, buffer) {
    const { type, size, sector } = yield* caller.fileSystem.stat(yield* caller.pathAt(path));
    const fields = [type === "directory" ? 1 : 0, size, sector];
    const status = new Uint8Array(4 * fields.length);
    for (const [index, value] of fields.entries()) viewOf(status).setUint32(4 * index, value, true);
    yield* caller.memory.write(buffer, status);
    return DONE;
  },

  *Sync({ fileSystem }) {
    yield* fileSystem.sync();
    return DONE;
  },
};

function onPath(call: (fileSystem: FileSystem, path: string) => Op): SystemCall {
  return function* (caller, path): Op<number> {
    yield* call(caller.fileSystem, yield* caller.pathAt(path));
    return DONE;
  };
}

function fileOf({ process }: Caller, id: number): OpenFile {
  const file = process.files.get(id);
  if (!file) throw new FsError("EBADF");
  return file;
}
