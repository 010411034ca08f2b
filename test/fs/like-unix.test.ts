import { expect, test } from "bun:test";
import * as host from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as fc from "fast-check";
import { FsError } from "../../src/index.ts";
import { onDisk, randomBytes } from "../support/kernel.ts";

/** Deeper than any path climbs, so that the host's calls stay inside their scratch folder. */
const BASE = "r/r/r/r";

const component = fc.oneof(
  { weight: 12, arbitrary: fc.constantFrom("a", "b", "f") },
  { weight: 2, arbitrary: fc.constantFrom(".", "..") },
  fc.constantFrom("n".repeat(255), "n".repeat(256)),
);
const path = fc
  .tuple(fc.array(component, { minLength: 1, maxLength: 3 }), fc.constantFrom("", "", "", "", "/"))
  .map(([names, end]) => `${BASE}/${names.join("/")}${end}`);

/** Each call on this file system, and on the host's. `open` is the list of handles so far. */
const CALLS = {
  mkdir: [(fs, { path }) => fs.mkdir(path), ({ path }) => host.mkdirSync(path)],
  rmdir: [(fs, { path }) => fs.rmdir(path), ({ path }) => host.rmdirSync(path)],
  remove: [(fs, { path }) => fs.remove(path), ({ path }) => host.unlinkSync(path)],
  rename: [(fs, { path, to }) => fs.rename(path, to), ({ path, to }) => host.renameSync(path, to)],
  create: [(fs, { path }) => fs.create(path), ({ path }) => host.closeSync(host.openSync(path, "wx"))],
  list: [
    function* (fs, { path }) {
      return (yield* fs.list(path)).map(({ name }) => name);
    },
    ({ path }) => host.readdirSync(path).sort(),
  ],
  stat: [
    function* (fs, { path }) {
      const { type, size } = yield* fs.stat(path);
      return type === "file" ? size : type;
    },
    ({ path }) => (host.statSync(path).isFile() ? host.statSync(path).size : "directory"),
  ],
  open: [
    function* (fs, { path }, open) {
      return open.push(yield* fs.open(path));
    },
    ({ path }, open) => open.push(host.openSync(path, "r+")),
  ],
  write: [
    (_, { at, length }, open) => open[at % open.length].writeAt(randomBytes(length), at),
    ({ at, length }, open) => host.writeSync(open[at % open.length], randomBytes(length), 0, length, at),
  ],
  truncate: [
    (_, { at }, open) => open[at % open.length].truncate(at),
    ({ at }, open) => host.ftruncateSync(open[at % open.length], at),
  ],
  read: [
    (_, { at, length }, open) => open[at % open.length].readAt(length, at >> 1),
    ({ at, length }, open) => {
      const buffer = new Uint8Array(length);
      return buffer.subarray(0, host.readSync(open[at % open.length], buffer, 0, length, at >> 1));
    },
  ],
};

const call = fc.record({
  op: fc.constantFrom(...Object.keys(CALLS)),
  path,
  to: path,
  at: fc.nat(2000),
  length: fc.nat(900),
});
const PRELUDE = [
  ...["r", "r/r", "r/r/r", BASE, `${BASE}/a`, `${BASE}/a/b`].map((path) => ({ op: "mkdir", path })),
  ...["create", "open"].map((op) => ({ op, path: `${BASE}/f` })),
];

function onHost(calls) {
  const folder = host.mkdtempSync(join(tmpdir(), "nachos-unix-"));
  const open = [];
  const results = calls.map((call) => {
    try {
      return CALLS[call.op][1]({ ...call, path: `${folder}/${call.path}`, to: `${folder}/${call.to}` }, open);
    } catch (error) {
      return error.code;
    }
  });
  for (const descriptor of open) host.closeSync(descriptor);
  host.rmSync(folder, { recursive: true });
  return results;
}

function* onNachos(fs, calls) {
  const [open, results] = [[], []];
  for (const call of calls) {
    try {
      results.push(yield* CALLS[call.op][0](fs, call, open));
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      results.push(error.code);
    }
  }
  return results;
}

// Where POSIX allows a choice of error, Linux's is the one that is followed.
test.skipIf(process.platform !== "linux")("random calls give the results and error codes that the host gives", () => {
  const seen = new Set();
  fc.assert(
    fc.property(fc.array(call, { minLength: 20, maxLength: 60 }), (random) => {
      const calls = [...PRELUDE, ...random];
      const results = onDisk((fs) => onNachos(fs, calls));
      expect(results).toEqual(onHost(calls));
      for (const result of results) seen.add(result);
    }),
    { seed: 1, numRuns: Number(process.env.RUNS ?? 150) },
  );
  const codes = ["EBUSY", "EEXIST", "EINVAL", "EISDIR", "ENAMETOOLONG", "ENOENT", "ENOTDIR", "ENOTEMPTY"];
  expect(codes.filter((code) => !seen.has(code))).toEqual([]);
});
