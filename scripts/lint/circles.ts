// No files import each other in a circle, so the source can be read in an order in which nothing is met too early.

import type * as ast from "typescript/ast";
import { type Import, importsOf } from "./imports.ts";
import type { Project } from "./project.ts";

type Graph = ReadonlyMap<string, readonly Import[]>;

/** Reports the shortest circle through each file that is not in one reported already. */
export async function* checkCircles({ files }: Project): AsyncGenerator<[ast.Node, string]> {
  const graph: Graph = new Map([...files].map(([path, file]) => [path, [...importsOf(path, file)]]));
  const reported = new Set<string>();
  for (const path of files.keys()) {
    const circle = reported.has(path) ? undefined : shortestCircle(graph, path);
    const first = circle && graph.get(path)?.find(({ target }) => target === circle[1]);
    if (!first) continue;
    for (const member of circle) reported.add(member);
    yield [first.node, `imports in a circle: ${circle.join(" -> ")}`];
  }
}

function shortestCircle(graph: Graph, start: string): string[] | undefined {
  // The loop takes in the routes that it adds, so it searches breadth first.
  const routes = new Map([[start, [start]]]);
  for (const [path, route] of routes) {
    for (const { target } of graph.get(path) ?? []) {
      if (target === start) return [...route, start];
      if (target !== undefined && !routes.has(target)) routes.set(target, [...route, target]);
    }
  }
  return undefined;
}
