// The calls of an open file, for a design that can read and write a range under a lock.

import { FsError } from "nachos";

export function handleOn(lock, { length, read, write, close }) {
  let [position, isOpen] = [0, true];
  const locked = (body) =>
    function* (...operands) {
      yield* lock.acquire();
      try {
        if (!isOpen) throw new FsError("EBADF");
        return yield* body(...operands);
      } finally {
        yield* lock.release();
      }
    };
  const readAt = (count, at) => read(Math.max(Math.min(count, length() - at), 0), at);
  function* writeAt(data, at) {
    if (data.length > 0) yield* write(data, at);
    return data.length;
  }
  return {
    readAt: locked(readAt),
    writeAt: locked(writeAt),
    read: locked(function* (count) {
      const bytes = yield* readAt(count, position);
      position += bytes.length;
      return bytes;
    }),
    write: locked(function* (data) {
      yield* writeAt(data, position);
      position += data.length;
      return data.length;
    }),
    seek: locked((to) => {
      position = to;
      return [];
    }),
    length: locked(function* () {
      yield* [];
      return length();
    }),
    close: locked(() => {
      isOpen = false;
      return close();
    }),
  };
}

/** The pieces of a range, as [index of the sector, offset in it, offset in the range, size]. */
export function* piecesOf(count, at) {
  for (let done = 0; done < count; ) {
    const offset = (at + done) % 128;
    const size = Math.min(128 - offset, count - done);
    yield [Math.floor((at + done) / 128), offset, done, size];
    done += size;
  }
}
