// A layer imports only from the layers before it, and the simulation depends on nothing but its inputs. That the
// portable layers use no more than every engine has is the compiler's to check, with tsconfig.portable.json.

import { isBuiltin } from "node:module";
import * as ast from "typescript/ast";
import { type Checker, SymbolFlags } from "typescript/async";
import { type Import, importsOf } from "./imports.ts";
import { descendants, type Project } from "./project.ts";

const LAYERS = ["hal", "threads", "storage", "fs", "vm", "kernel", "offline", "lab", "shell", "web", "host", "cli"];
const LAST_SIMULATED = LAYERS.indexOf("lab");
const FIRST_ON_HOST = LAYERS.indexOf("host");

/** With any of these, a seed would no longer replay a run. */
const UNREPEATABLE = new Set(["Date", "Math.random", "setTimeout", "globalThis"]);

export async function* checkLayers({ checker, files }: Project): AsyncGenerator<[ast.Node, string]> {
  for (const [path, file] of files) {
    if (!path.startsWith("src/")) continue;
    const rank = rankOf(path);
    if (rank < 0) {
      yield [file, `is in none of the layers (${LAYERS.join(", ")})`];
      continue;
    }
    for (const imported of importsOf(path, file)) {
      const problem = importProblem(rank, imported);
      if (problem) yield [imported.node, problem];
    }
    if (rank > LAST_SIMULATED) continue;
    for (const node of descendants(file)) {
      const use = await unrepeatableUse(checker, node);
      if (use) yield [node, `${use} belongs to the host, which the simulation may not depend on`];
    }
  }
}

/** A file's place in the order of the layers, or -1. */
function rankOf(path: string): number {
  if (path === "src/index.ts") return LAST_SIMULATED;
  return LAYERS.findIndex((layer) => path.startsWith(`src/${layer}/`));
}

function importProblem(rank: number, { target, isRelative }: Import): string | undefined {
  const isOnHost = rank >= FIRST_ON_HOST;
  if (target === undefined) return isOnHost ? undefined : "imports a computed name, which cannot be checked";
  if (!isRelative) {
    const isHostModule = isBuiltin(target) || /^bun(:|$)/.test(target);
    return isHostModule && !isOnHost
      ? `${target} belongs to the host, which only src/host and src/cli may touch`
      : undefined;
  }
  const targetRank = rankOf(target);
  if (targetRank > rank) return `${LAYERS[rank]} imports ${target}, from the later layer ${LAYERS[targetRank]}`;
  const isCode = /\.[jt]sx?$/.test(target);
  return targetRank < 0 && isCode ? `imports ${target}, which is in none of the layers` : undefined;
}

async function unrepeatableUse(checker: Checker, node: ast.Node): Promise<string | undefined> {
  if (!ast.isIdentifier(node)) return undefined;
  const { parent } = node;
  const use = ast.isPropertyAccessExpression(parent) ? parent.getText() : node.text;
  if (!(UNREPEATABLE.has(node.text) || UNREPEATABLE.has(use))) return undefined;
  const isOnlyAName = "name" in parent && parent.name === node && !ast.isShorthandPropertyAssignment(parent);
  if (isOnlyAName || (ast.isBindingElement(parent) && parent.propertyName === node)) return undefined;
  const local = await checker.resolveName(node.text, SymbolFlags.Value | SymbolFlags.Alias, node, true);
  return local ? undefined : use;
}
