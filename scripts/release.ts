// Builds dist/release: an archive for each platform, and their SHA-256 sums.
//
// usage: bun scripts/release.ts COMPILE_FLAGS...

import { copyFileSync, mkdirSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { $ } from "bun";
import { version } from "../package.json";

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
const RUNTIMES = resolve("dist/runtimes");
const BINARIES = resolve("dist/platforms");
const bun = process.execPath;

/** Bun for every platform is in the lock file, so what goes into a release is checked against its hashes. */
async function fetchRuntimes(): Promise<void> {
  mkdirSync(RUNTIMES, { recursive: true });
  for (const file of ["package.json", "bun.lock"]) copyFileSync(file, join(RUNTIMES, file));
  const platforms = ["--os=linux", "--os=darwin", "--os=win32", "--cpu=x64", "--cpu=arm64", "--libc=glibc"];
  await $`${bun} install --frozen-lockfile --production --ignore-scripts ${platforms}`.cwd(RUNTIMES).quiet();
}

/** Returns the name of the archive. */
async function build({ name, runtime, isTrimmed }: Platform): Promise<string> {
  const isWindows = name.startsWith("windows");
  const extension = isWindows ? ".exe" : "";
  const binary = join(BINARIES, name, `nachos${extension}`);
  const flags = [
    ...process.argv.slice(2),
    "--bytecode",
    ...(isTrimmed ? ["--trim"] : []),
    `--target=${runtime}`,
    `--compile-executable-path=${join(RUNTIMES, "node_modules/@oven", runtime, `bin/bun${extension}`)}`,
  ];
  await $`${bun} build ${flags} src/cli/main.ts --outfile ${binary}`.quiet();

  const archive = `nachos-${version}-${name}.${isWindows ? "zip" : "tar.xz"}`;
  const path = join(RELEASE, archive);
  if (isWindows) await $`zip -9 --quiet --junk-paths ${path} ${binary}`;
  else await $`tar -c -f - -C ${join(BINARIES, name)} nachos | xz -9 > ${path}`;
  console.log(`${archive.padEnd(36)} ${megabytes(path)} MB, unpacked ${megabytes(binary)} MB`);
  return archive;
}

function megabytes(path: string): string {
  return (statSync(path).size / 1e6).toFixed(1);
}

const missing = ["tar", "xz", "zip"].filter((tool) => !Bun.which(tool));
if (missing.length > 0) {
  console.error(`release: ${missing.join(" and ")} must be on the PATH to pack the archives`);
  process.exit(1);
}

await fetchRuntimes();
rmSync(RELEASE, { recursive: true, force: true });
mkdirSync(RELEASE);
let sums = "";
for (const archive of await Promise.all(PLATFORMS.map(build))) {
  sums += `${Bun.SHA256.hash(await Bun.file(join(RELEASE, archive)).bytes(), "hex")}  ${archive}\n`;
}
await Bun.write(join(RELEASE, "SHA256SUMS"), sums);
