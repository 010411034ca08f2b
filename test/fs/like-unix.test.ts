import { expect, test } from "bun:test";
import host from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as fc from "fast-check";
import { FsError } from "../../src/index.ts";
import { onDisk, randomBytes } from "../support/kernel.ts";

/** Deeper than any path climbs, through links too, so that the host's calls stay inside their scratch folder. */
const BASE = "r/r/r/r";
/** None is absolute, and none climbs higher than `..` does. */
const TARGETS = ["a", "b", "f", "a/b", "a/", "f/", ".", "..", "none", "b/../f", "", "x/".repeat(2048)];
/** Without root's rights, the host would enforce a mode that lacks any of the owner's, and refuse other owners. */
const IS_ROOT = process.getuid?.() === 0;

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

const modeOf = ({ at }) => (at & 0o777) | 0o700;
const ownerOf = ({ at, length }) => (IS_ROOT ? [at % 3 === 0 ? -1 : at, length] : [-1, -1]);
const HOST_TYPES = { file: "isFile", directory: "isDirectory", symlink: "isSymbolicLink" };

/** The host's clock is its own, so a time counts only if a call has set it: to one of the first seconds of 1970. */
function summaryOf({ type, size, mode, nlink, uid, gid, mtimeNs }, [ownUid, ownGid]) {
  const owner = IS_ROOT ? [uid, gid] : [uid - ownUid, gid - ownGid];
  // Not every file system of the host counts a directory's links.
  return [type, type !== "directory" && [size, nlink], mode, owner, mtimeNs < 10n ** 13n && mtimeNs];
}

function statusCalls(name) {
  return [
    function* (fs, { path }) {
      return summaryOf(yield* fs[name](path), [0, 0]);
    },
    ({ path }) => {
      const status = host[`${name}Sync`](path);
      const type = Object.keys(HOST_TYPES).find((type) => status[HOST_TYPES[type]]());
      const mtimeNs = BigInt(Math.round(status.mtimeMs)) * 1_000_000n;
      return summaryOf({ ...status, type, mode: status.mode & 0o7777, mtimeNs }, [process.getuid(), process.getgid()]);
    },
  ];
}

const alike = (name, operands) => [
  (fs, call) => fs[name](...operands(call)),
  (call) => host[`${name}Sync`](...operands(call)),
];

const UNIX_CALLS = {
  ...CALLS,
  stat: statusCalls("stat"),
  lstat: statusCalls("lstat"),
  link: alike("link", ({ path, to }) => [path, to]),
  symlink: alike("symlink", ({ at, path }) => [TARGETS[at % TARGETS.length], path]),
  readlink: alike("readlink", ({ path }) => [path]),
  chmod: alike("chmod", (call) => [call.path, modeOf(call)]),
  chown: alike("chown", (call) => [call.path, ...ownerOf(call)]),
  lchown: alike("lchown", (call) => [call.path, ...ownerOf(call)]),
  utimes: alike("utimes", ({ path, at, length }) => [path, length, at + 0.5]),
  lutimes: alike("lutimes", ({ path, at, length }) => [path, new Date(length), new Date(at * 1000)]),
};

const callFrom = (calls) =>
  fc.record({ op: fc.constantFrom(...Object.keys(calls)), path, to: path, at: fc.nat(2000), length: fc.nat(900) });
const PRELUDE = [
  ...["r", "r/r", "r/r/r", BASE, `${BASE}/a`, `${BASE}/a/b`].map((path) => ({ op: "mkdir", path })),
  ...["create", "open"].map((op) => ({ op, path: `${BASE}/f` })),
];

function onHost(table, calls) {
  const folder = host.mkdtempSync(join(tmpdir(), "nachos-unix-"));
  const open = [];
  const umask = process.umask(0o022);
  const results = calls.map((call) => {
    try {
      return table[call.op][1]({ ...call, path: `${folder}/${call.path}`, to: `${folder}/${call.to}` }, open);
    } catch (error) {
      return error.code;
    }
  });
  for (const descriptor of open) host.closeSync(descriptor);
  process.umask(umask);
  host.rmSync(folder, { recursive: true });
  return results;
}

function* onNachos(fs, table, calls) {
  const [open, results] = [[], []];
  for (const call of calls) {
    try {
      results.push(yield* table[call.op][0](fs, call, open));
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      results.push(error.code);
    }
  }
  return results;
}

const CODES = ["EBUSY", "EEXIST", "EINVAL", "EISDIR", "ENAMETOOLONG", "ENOENT", "ENOTDIR", "ENOTEMPTY"];

// Where POSIX allows a choice of error, Linux's is the one that is followed.
test.skipIf(process.platform !== "linux").each([
  [1, CALLS, CODES],
  [2, UNIX_CALLS, [...CODES, "ELOOP", "EPERM"]],
])("random calls on version %d give the results and error codes that the host gives", (version, table, codes) => {
  const seen = new Set();
  const options = { format: { unix: version === 2 }, clock: () => 10n ** 18n, tracks: 8 };
  fc.assert(
    fc.property(
      fc.array(callFrom(table), { minLength: 20 * version, maxLength: 60 * version, size: "max" }),
      (random) => {
        const calls = [...PRELUDE, ...random];
        const results = onDisk((fs) => onNachos(fs, table, calls), options);
        expect(results).toEqual(onHost(table, calls));
        for (const result of results) seen.add(result);
      },
    ),
    { seed: 1, numRuns: Number(process.env.RUNS ?? 40) },
  );
  expect(codes.filter((code) => !seen.has(code))).toEqual([]);
});
