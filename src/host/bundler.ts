// Runs Bun's bundler on the project's own source, which only a checkout and the npm package have.

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, posix, resolve } from "node:path";

/** Texts, by relative path. */
export type Files = Readonly<Record<string, string>>;

const PROJECT = join(import.meta.dir, "../..");

/**
 * Each `NAME.entry.ts` or `.tsx` in src/web, as one script `NAME.js`, with the styles it imports in `NAME.css` and the
 * licences of its libraries in `NAME.txt`.
 */
export function bundleForBrowsers(): Files {
  const flags = ["--target=browser", "--minify", "--keep-names", "--tsconfig-override=tsconfig.json"];
  const bundles: Record<string, string> = {};
  for (const entry of browserEntries()) {
    const name = basename(entry).replace(/\.entry\.tsx?$/, "");
    const { files, packages } = bundle([entry, ...flags, `--entry-naming=${name}.[ext]`]);
    Object.assign(bundles, files, { [`${name}.txt`]: noticesOf(packages) });
  }
  return bundles;
}

export function browserEntries(): string[] {
  return filesIn(PROJECT, "src/web/**/*.entry.{ts,tsx}");
}

/** `index.js`, which runs on Node too, and `index.d.ts` with the declarations that it imports. */
export function bundleLibrary(): Files {
  const flags = ["--target=node", "--packages=external", "--dts", "--tsconfig-override=tsconfig.library.json"];
  const { files } = bundle(["src/index.ts", ...flags]);
  const needed = new Set(["index.js", "index.d.ts"]);
  for (const path of needed) {
    if (!path.endsWith(".d.ts")) continue;
    for (const [, imported] of files[path]?.matchAll(/(?:from |import\()"(\.[^"]*)\.js"/g) ?? []) {
      needed.add(posix.join(posix.dirname(path), `${imported}.d.ts`));
    }
  }
  return Object.fromEntries(Object.entries(files).filter(([path]) => needed.has(path)));
}

/** The assignment's handout and starter, as they are. The solution is not for the binary. */
export function bundleAssignment(): Files {
  const paths = ["handout.md", ...filesIn(join(PROJECT, "assignment"), "starter/*.ts")];
  return Object.fromEntries(
    paths.map((path) => [basename(path), readFileSync(join(PROJECT, "assignment", path), "utf8")]),
  );
}

/** Returns what the bundler wrote, and the folders of the packages that went into it. */
export function bundle(args: readonly string[]): { readonly files: Files; readonly packages: readonly string[] } {
  const scratch = mkdtempSync(join(tmpdir(), "nachos-bundle-"));
  const [output, metafile] = [join(scratch, "output"), join(scratch, "meta.json")];
  try {
    const command = [process.execPath, "build", ...args, `--outdir=${output}`, `--metafile=${metafile}`];
    const { success, stderr } = Bun.spawnSync(command, { cwd: PROJECT });
    if (!success) throw new Error(`bundling failed:\n${stderr}`);
    const texts = filesIn(output, "**").map((path) => [path, readFileSync(join(output, path), "utf8")]);
    const inputs = Object.keys(JSON.parse(readFileSync(metafile, "utf8")).inputs);
    return { files: Object.fromEntries(texts), packages: inputs.flatMap(packageOf) };
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** The folder of the package that holds a file, unless that is this project. */
function packageOf(input: string): string[] {
  const [folder] =
    resolve(PROJECT, input)
      .replaceAll("\\", "/")
      .match(/^.*\/node_modules\/(@[^/]+\/)?[^/]+/) ?? [];
  return folder && resolve(folder) !== PROJECT ? [folder] : [];
}

/** The licence of each package, in full. */
export function noticesOf(packages: readonly string[]): string {
  const notices = [...new Set(packages)].map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const licences = filesIn(folder, "*").filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
    if (licences.length === 0) throw new Error(`${name} comes with no licence`);
    const texts = licences.map((file) => readFileSync(join(folder, file), "utf8").trim());
    return `== ${name} ${version} ==\n\n${texts.join("\n\n")}\n`;
  });
  return notices.sort().join("\n");
}

function filesIn(directory: string, pattern: string): string[] {
  return [...new Bun.Glob(pattern).scanSync(directory)].map((path) => path.replaceAll("\\", "/")).sort();
}
