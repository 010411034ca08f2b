// Builds dist/release: an archive for each platform, the playground page, and their SHA-256 sums.
//
// usage: bun scripts/release.ts --level=0..9 --native=FLAGS_FOR_THIS_PLATFORM -- COMPILE_FLAGS...

import { copyFileSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { $ } from "bun";
import { version } from "../package.json";
import { PACKING_TOOLS, pack } from "./release/archive.ts";
import { signAdHoc, verifySignature } from "./release/macos-signature.ts";
import { releaseNotices } from "./release/notices.ts";

interface Platform {
  readonly name: string;
  /** Bun's name for it. */
  readonly runtime: string;
  /** Trimming is experimental, so it is only for binaries that the tests have been run on. */
  readonly isTrimmed: boolean;
}

const PLATFORMS: readonly Platform[] = [
  { name: "linux-x64", runtime: "bun-linux-x64", isTrimmed: true },
  { name: "linux-arm64", runtime: "bun-linux-aarch64", isTrimmed: true },
  { name: "macos-x64", runtime: "bun-darwin-x64", isTrimmed: false },
  { name: "macos-arm64", runtime: "bun-darwin-aarch64", isTrimmed: false },
  { name: "windows-x64", runtime: "bun-windows-x64", isTrimmed: false },
];

const RELEASE = resolve("dist/release");
/** It becomes the release once all of it is there. */
const DRAFT = resolve("dist/release-draft");
const RUNTIMES = resolve("dist/runtimes");
const CONTENTS = resolve("dist/platforms");
const THIS_RUNTIME = `bun-${process.platform}-${process.arch.replace("arm64", "aarch64")}`;
const bun = process.execPath;

const { values: options, positionals: compileFlags } = parseArgs({
  options: { level: { type: "string", default: "9" }, native: { type: "string", default: "--bytecode" } },
  allowPositionals: true,
});

/** Bun for every platform is in the lock file, so what goes into a release is checked against its hashes. */
async function fetchRuntimes(): Promise<void> {
  mkdirSync(RUNTIMES, { recursive: true });
  for (const file of ["package.json", "bun.lock"]) copyFileSync(file, join(RUNTIMES, file));
  const platforms = ["--os=linux", "--os=darwin", "--os=win32", "--cpu=x64", "--cpu=arm64", "--libc=glibc"];
  await $`${bun} install --frozen-lockfile --production --ignore-scripts ${platforms}`.cwd(RUNTIMES).quiet();
}

/** Returns the path of the binary. Bun compiles to machine code only for the platform that it runs on. */
async function compile({ name, runtime, isTrimmed }: Platform): Promise<string> {
  const extension = name.startsWith("windows") ? ".exe" : "";
  const binary = join(CONTENTS, name, `nachos${extension}`);
  const crossFlags = [
    "--bytecode",
    ...(isTrimmed ? ["--trim"] : []),
    `--target=${runtime}`,
    `--compile-executable-path=${join(RUNTIMES, "node_modules/@oven", runtime, `bin/bun${extension}`)}`,
  ];
  const flags = runtime === THIS_RUNTIME ? options.native.trim().split(/\s+/) : crossFlags;
  await $`${bun} build ${compileFlags} ${flags} src/cli/main.ts --outfile ${binary}`.quiet();

  // Bun signs what it builds for arm64, but leaves its own signature, which no longer fits, on x64.
  if (name === "macos-x64") writeFileSync(binary, signAdHoc(readFileSync(binary), "nachos"));
  if (name.startsWith("macos")) verifySignature(readFileSync(binary));
  return binary;
}

/** Returns the name of the archive. */
async function build(platform: Platform, notices: string): Promise<string> {
  const binary = await compile(platform);
  writeFileSync(join(dirname(binary), "THIRD-PARTY-NOTICES.txt"), notices);
  const archive = `nachos-${version}-${platform.name}.${binary.endsWith(".exe") ? "zip" : "tar.xz"}`;
  await pack(dirname(binary), join(DRAFT, archive), Number(options.level));
  console.log(`${archive.padEnd(36)} ${megabytes(join(DRAFT, archive))} MB, unpacked ${megabytes(binary)} MB`);
  return archive;
}

/** Returns the name of the page. */
async function writePlayground(): Promise<string> {
  const page = `nachos-${version}-playground.html`;
  await $`${bun} src/cli/main.ts playground ${join(DRAFT, page)}`.env({}).quiet();
  console.log(`${page.padEnd(36)} ${megabytes(join(DRAFT, page))} MB`);
  return page;
}

function megabytes(path: string): string {
  return (statSync(path).size / 1e6).toFixed(1);
}

function fail(problem: string): never {
  console.error(`release: ${problem}`);
  process.exit(1);
}

const missing = PACKING_TOOLS.filter((tool) => !Bun.which(tool));
if (missing.length > 0) fail(`${missing.join(" and ")} must be on the PATH to pack the archives`);
if (!/^\d$/.test(options.level)) fail(`the level of compression is from 0 to 9, not ${options.level}`);

await fetchRuntimes();
for (const folder of [DRAFT, CONTENTS]) rmSync(folder, { recursive: true, force: true });
mkdirSync(DRAFT);
const notices = releaseNotices();
const names = [await writePlayground(), ...(await Promise.all(PLATFORMS.map((platform) => build(platform, notices))))];
const sums = names.map((name) => `${Bun.SHA256.hash(readFileSync(join(DRAFT, name)), "hex")}  ${name}\n`);
writeFileSync(join(DRAFT, "SHA256SUMS"), sums.join(""));
rmSync(RELEASE, { recursive: true, force: true });
renameSync(DRAFT, RELEASE);
