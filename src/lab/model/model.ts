// What the file system should be: maps and arrays, one call at a time, no disk. A model never changes, and a call
// (model-call.ts) makes a new one.

import { describeAttributes, lineFor } from "./attributes.ts";
import { onlyLooks, type Result, type Step } from "./calls.ts";
import { ModelCall } from "./model-call.ts";
import { NodeTable, Refusal } from "./node-table.ts";
import { mostBlocksOf, type Node, newDirectory, type Pieces, ROOT } from "./nodes.ts";
import { type Limits, VERSION_1 } from "./space.ts";

export interface Effect {
  readonly model: Model;
  readonly result: Result;
  /** What the call may need is more than what is sure to be free, so it may fail with ENOSPC instead. */
  readonly mayLackSpace: boolean;
}

/** A name, and what it stands for. */
interface Named {
  readonly path: string;
  readonly node: Node;
  /** Its line of the tree, if it had these contents. */
  lineWith(contents: string): string;
}

export class Model {
  private cachedKey: string | undefined;

  private constructor(private readonly table: NodeTable) {}

  static of(nodes: Map<string, Node>, leastFree: number, limits: Limits): Model {
    return new Model(new NodeTable(nodes, leastFree, limits));
  }

  /** An empty file system of any design, with no links, modes or times. */
  static empty(leastFree: number): Model {
    return Model.of(new Map([[ROOT, newDirectory(ROOT)]]), leastFree, {
      ...VERSION_1,
      logSlots: Number.POSITIVE_INFINITY,
    });
  }

  /** The fewest blocks that can be free. */
  get leastFree(): number {
    return this.table.leastFree;
  }

  get hasLog(): boolean {
    return this.table.limits.logSlots > 0;
  }

  /** The model after a step, and the step's result. `id` names the step and whatever it creates. */
  after(thread: number, step: Step, id: string): Effect {
    const model = onlyLooks(step) ? this : new Model(this.table.copy());
    const call = new ModelCall(model.table, thread, step, id);
    const mayLackSpace = (): boolean => call.needed > Math.max(this.leastFree, 0);
    try {
      return { result: call.take() ?? "ok", model, mayLackSpace: mayLackSpace() };
    } catch (error) {
      if (error instanceof Refusal) return { model: this, result: error.code, mayLackSpace: mayLackSpace() };
      throw error;
    }
  }

  /** Whether the step is a write that may have to go in pieces, if it is taken now. */
  wouldGoInPieces(thread: number, step: Step, id: string): boolean {
    if (step.op !== "write") return false;
    const { nodes } = this.after(thread, step, id).model.table;
    return [...nodes.values()].some((node) => node.type === "file" && node.pieces?.call === id);
  }

  /** A model in which these writes may go in pieces, however much room there is when they take effect. */
  withShortWrites(ids: readonly string[]): Model {
    if (ids.length === 0) return this;
    const table = this.table.copy();
    table.shortWrites = [...new Set([...table.shortWrites, ...ids])];
    return new Model(table);
  }

  /** The same for two handles on one file. */
  fileOf(handle: string): string | undefined {
    return this.table.handles.get(handle)?.node;
  }

  /** Everything that has a name, which is all that outlives a boot, by path and in the order of a walk. */
  named(): [path: string, node: Node][] {
    return this.walk().map(({ path, node }) => [path, node]);
  }

  /** A line for everything that has a name, and for the root if it has attributes. */
  tree(): string[] {
    const root = this.table.node(ROOT);
    const lines = this.walk().map(({ node, lineWith }) => lineWith(bodyOf(node)));
    if (root.attributes)
      lines.unshift(lineFor("", "directory", "", { ...root.attributes, nlink: this.table.linksTo(root) }));
    return lines;
  }

  /** The files whose last write may have gone in pieces, each with its line for when it has some other contents. */
  inPieces(): { readonly pieces: Pieces; readonly whole: string; lineWith(contents: string): string }[] {
    return this.walk().flatMap(({ node, lineWith }) =>
      node.type === "file" && node.pieces ? { pieces: node.pieces, whole: lineWith(bodyOf(node)), lineWith } : [],
    );
  }

  /** Equal for two models that no call and no crash can tell apart. */
  key(): string {
    const { table } = this;
    const keyOf = (id: string, node: Node): string =>
      node.type === "directory"
        ? `${node.parent},${node.space.mostNodes},${table.sortedEntries(id)}`
        : `${bodyOf(node)},${mostBlocksOf(node)},${node.type === "file" && node.pieces?.call}`;
    this.cachedKey ??= [
      ...Array.from(
        table.nodes,
        ([id, node]) => `${id}=${keyOf(id, node)}${describeAttributes(node.attributes ?? {})}`,
      ),
      ...Array.from(table.handles, ([name, { node, position }]) => `${name}>${node}@${position}`),
      ...Array.from(table.workingDirectories, String),
      ...table.shortWrites,
    ]
      .sort()
      .join("|");
    return this.cachedKey;
  }

  private walk(): Named[] {
    const { table } = this;
    const found: Named[] = [];
    const firstPaths = new Map<string, string>();
    const visit = (directory: string, above: string): void => {
      for (const [name, id] of table.sortedEntries(directory)) {
        const [path, node] = [`${above}/${name}`, table.node(id)];
        const attributes = node.attributes ? { ...node.attributes, nlink: table.linksTo(node) } : {};
        if (node.attributes && !firstPaths.has(id)) firstPaths.set(id, path);
        found.push({ path, node, lineWith: (body) => lineFor(path, node.type, body, attributes, firstPaths.get(id)) });
        if (node.type === "directory") visit(id, path);
      }
    };
    visit(ROOT, "");
    return found;
  }
}

function bodyOf(node: Node): string {
  return node.type === "file" ? node.contents.description : node.type === "symlink" ? node.target : "";
}
