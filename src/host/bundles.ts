// What the bundler makes of the project's own source. The binary carries it; run from the source, it is made on demand.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { bundleAssignment, bundleForBrowsers, bundleLibrary, type Files } from "./bundler.ts";

export const BUNDLERS = { browser: bundleForBrowsers, library: bundleLibrary, assignment: bundleAssignment };

/** Relative to dist/. */
export function embeddedPath(name: string): string {
  return `embedded/${name}.json`;
}

export interface BrowserBundle {
  readonly script: string;
  readonly style: string;
  /** The licences of the libraries in it, as plain text. */
  readonly notices: string;
}

/** What `NAME.entry.ts` or `NAME.entry.tsx` in src/web comes to. */
export function browserBundle(name: string): BrowserBundle {
  const files = bundled("browser");
  const script = files[`${name}.js`];
  if (script === undefined) throw new Error(`src/web has no ${name}.entry.ts`);
  return { script, style: files[`${name}.css`] ?? "", notices: files[`${name}.txt`] ?? "" };
}

/** They start at `index.d.ts`. */
export function libraryDeclarations(): Files {
  return Object.fromEntries(Object.entries(bundled("library")).filter(([path]) => path.endsWith(".d.ts")));
}

export function assignmentFiles(): Files {
  return bundled("assignment");
}

function bundled(name: keyof typeof BUNDLERS): Files {
  if (!Bun.isStandaloneExecutable) return BUNDLERS[name]();
  // Compiled to machine code, every file keeps its place in the project. In bytecode, src/host and dist are both the root.
  const dist = import.meta.dir.replace(/src[\\/]host$/, "dist");
  return JSON.parse(readFileSync(join(dist, embeddedPath(name)), "utf8"));
}
