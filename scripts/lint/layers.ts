// A layer imports only from the layers before it, and only the command line and the image file touch the host.

import { isBuiltin } from "node:module";
import { posix } from "node:path";
import * as ast from "typescript/ast";
import { type Checker, SymbolFlags } from "typescript/async";
import { descendants, type Project } from "./project.ts";

const LAYERS = ["hal", "threads", "storage", "fs", "vm", "kernel", "lab", "cli"];

const MAY_TOUCH_HOST = /^src\/(cli\/|hal\/(file-image|host-lock)\.ts$)/;

/** The host's clock and randomness count too: a seed must replay a run. */
const HOST_GLOBALS = new Set([
  ...["Bun", "process", "console", "require", "globalThis", "global", "fetch", "WebSocket", "Worker"],
  ...["Date", "performance", "setTimeout", "setInterval", "setImmediate", "crypto", "Math.random"],
]);

/** The parts of the runtime that only compute. */
const PURE_MEMBERS = /^Bun\.(hash|CryptoHasher|deepEquals|escapeHTML|stringWidth|concatArrayBuffers)$/;
const PURE_MODULES = /^node:(assert|buffer|path\/posix|util|zlib)$/;

const HOST_RULE = "belongs to the host, which only src/cli and the image file may touch";

export async function* checkLayers({ checker, files }: Project): AsyncGenerator<[ast.Node, string]> {
  for (const [path, file] of files) {
    if (!path.startsWith("src/")) continue;
    if (rankOf(path) < 0) {
      yield [file, `is in none of the layers (${LAYERS.join(", ")})`];
      continue;
    }
    for (const node of descendants(file)) {
      const specifier = moduleSpecifierOf(node);
      const problem = specifier ? importProblem(path, specifier) : await globalProblem(checker, path, node);
      if (problem) yield [node, problem];
    }
  }
}

/** A file's place in the order of the layers, or -1. */
function rankOf(path: string): number {
  if (path === "src/index.ts") return LAYERS.indexOf("kernel");
  return LAYERS.findIndex((layer) => path.startsWith(`src/${layer}/`));
}

function moduleSpecifierOf(node: ast.Node): ast.Node | undefined {
  if (ast.isImportDeclaration(node) || ast.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ast.isImportTypeNode(node) && ast.isLiteralTypeNode(node.argument)) return node.argument.literal;
  if (ast.isExternalModuleReference(node)) return node.expression;
  if (ast.isCallExpression(node) && node.expression.kind === ast.SyntaxKind.ImportKeyword) return node.arguments[0];
  return undefined;
}

function importProblem(path: string, specifier: ast.Node): string | undefined {
  if (!ast.isStringLiteral(specifier)) return "imports a computed name, which cannot be checked";
  const name = specifier.text;
  if (!name.startsWith(".")) {
    const isHostModule = (isBuiltin(name) || /^bun(:|$)/.test(name)) && !PURE_MODULES.test(name);
    return isHostModule && !MAY_TOUCH_HOST.test(path) ? `${name} ${HOST_RULE}` : undefined;
  }
  const target = posix.join(posix.dirname(path), name);
  const rank = rankOf(target);
  if (rank > rankOf(path)) return `${LAYERS[rankOf(path)]} imports ${target}, from the later layer ${LAYERS[rank]}`;
  const isData = /\.(json|noff|js)$/.test(target);
  return rank < 0 && !isData ? `imports ${target}, which is in none of the layers` : undefined;
}

async function globalProblem(checker: Checker, path: string, node: ast.Node): Promise<string | undefined> {
  if (MAY_TOUCH_HOST.test(path) || !ast.isIdentifier(node)) return undefined;
  const { parent } = node;
  const use = ast.isPropertyAccessExpression(parent) ? parent.getText() : node.text;
  if (!(HOST_GLOBALS.has(node.text) || HOST_GLOBALS.has(use)) || PURE_MEMBERS.test(use)) return undefined;
  const isOnlyAName = "name" in parent && parent.name === node && !ast.isShorthandPropertyAssignment(parent);
  if (isOnlyAName || (ast.isBindingElement(parent) && parent.propertyName === node)) return undefined;
  // The kernel has a `process` and a `console` of its own.
  const local = await checker.resolveName(node.text, SymbolFlags.Value | SymbolFlags.Alias, node, true);
  return local ? undefined : `${use} ${HOST_RULE}`;
}
