// Runs Bun's bundler on the project's own source, which only a checkout and the npm package have.

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, posix } from "node:path";

/** Texts, by relative path. */
export type Files = Readonly<Record<string, string>>;

const PROJECT = join(import.meta.dir, "../..");

/** Each `NAME.entry.ts` or `.tsx` in src/web, as one script `NAME.js`, with the styles it imports in `NAME.css`. */
export function bundleForBrowsers(): Files {
  const entries = filesIn(join(PROJECT, "src/web"), "**/*.entry.{ts,tsx}").map((path) => `src/web/${path}`);
  if (entries.length === 0) return {};
  const flags = ["--target=browser", "--minify", "--keep-names", "--entry-naming=[name].[ext]"];
  const files = Object.entries(bundle([...entries, ...flags]));
  return Object.fromEntries(files.map(([path, text]) => [basename(path).replace(".entry.", "."), text]));
}

/** `index.js`, which runs on Node too, and `index.d.ts` with the declarations that it imports. */
export function bundleLibrary(): Files {
  const flags = ["--target=node", "--packages=external", "--dts", "--tsconfig-override=tsconfig.portable.json"];
  const files = bundle(["src/index.ts", ...flags]);
  const needed = new Set(["index.js", "index.d.ts"]);
  for (const path of needed) {
    if (!path.endsWith(".d.ts")) continue;
    for (const [, imported] of files[path]?.matchAll(/(?:from |import\()"(\.[^"]*)\.js"/g) ?? []) {
      needed.add(posix.join(posix.dirname(path), `${imported}.d.ts`));
    }
  }
  return Object.fromEntries(Object.entries(files).filter(([path]) => needed.has(path)));
}

function bundle(args: readonly string[]): Files {
  const directory = mkdtempSync(join(tmpdir(), "nachos-bundle-"));
  try {
    const command = [process.execPath, "build", ...args, `--outdir=${directory}`];
    const { success, stderr } = Bun.spawnSync(command, { cwd: PROJECT });
    if (!success) throw new Error(`bundling failed:\n${stderr}`);
    return Object.fromEntries(
      filesIn(directory, "**").map((path) => [path, readFileSync(join(directory, path), "utf8")]),
    );
  } finally {
    rmSync(directory, { recursive: true });
  }
}

function filesIn(directory: string, pattern: string): string[] {
  return [...new Bun.Glob(pattern).scanSync(directory)].map((path) => path.replaceAll("\\", "/")).sort();
}
