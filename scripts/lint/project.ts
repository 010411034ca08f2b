// The project as the TypeScript compiler sees it, for the checks that Biome and tsc cannot make.

import { relative, resolve } from "node:path";
import type { Node, SourceFile } from "typescript/ast";
import { API, type Checker } from "typescript/async";

export interface Project {
  readonly checker: Checker;
  /** By path from the project's root. */
  readonly files: ReadonlyMap<string, SourceFile>;
}

/** A check names each node that it objects to, and says why. */
export type Check = (project: Project) => AsyncGenerator<readonly [Node, string]>;

/** Checks the source, scripts and tests under `root`. Returns a `path:line: message` for each finding. */
export async function runChecks(root: string, checks: readonly Check[]): Promise<string[]> {
  const paths = [...new Bun.Glob("{src,scripts,test,assignment}/**/*.{ts,tsx}").scanSync(root)].sort();
  const api = new API({ cwd: root });
  try {
    const { options } = await api.parseConfigFile(resolve(root, "tsconfig.json"));
    const rootFiles = paths.map((path) => resolve(root, path));
    const program = await api.createProgram(rootFiles, options);
    const files = new Map<string, SourceFile>();
    for (const path of paths) {
      const file = await program.getSourceFile(resolve(root, path));
      if (!file) throw new Error(`${path}: the compiler could not read it`);
      if (!file.isDeclarationFile) files.set(path, file);
    }

    const findings: string[] = [];
    for (const check of checks) {
      for await (const [node, message] of check({ checker: program.getProject().checker, files })) {
        const file = node.getSourceFile();
        const { line } = file.getLineAndCharacterOfPosition(node.getStart());
        findings.push(`${relative(root, file.fileName)}:${line + 1}: ${message}`);
      }
    }
    return findings;
  } finally {
    await api.close();
  }
}

/** Every node below `node`, in the order of the text. */
export function* descendants(node: Node): Generator<Node> {
  for (const child of node.childrenIter()) {
    yield child;
    yield* descendants(child);
  }
}
