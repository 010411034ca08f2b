// The model that matches a disk. The checker reads it, so it owes nothing to the kernel.

import type { DiskImage } from "../../hal/image.ts";
import { type Examination, examine } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import type { Owner } from "../../offline/check/survey.ts";
import type { Found, FoundFile } from "../../offline/check/tree-walk.ts";
import { Contents } from "./contents.ts";
import { Model } from "./model.ts";
import { type DirectoryNode, type Node, newLink, ROOT } from "./nodes.ts";
import { EMPTY_DIRECTORY, VERSION_1, VERSION_2, withName } from "./space.ts";

/** Throws if the disk fails its check. */
export function modelOf(image: DiskImage): Model {
  const examination = examine(image.clone());
  const [damage] = examination.survey.problems;
  if (damage) throw new Error(`the disk fails its check: ${describeProblem(damage)}`);
  return modelFrom(examination);
}

/** It shares the image's bytes, so it is good only until they change. */
export function modelFrom({ survey: { disk, claims }, tree }: Examination): Model {
  const { totalBlocks, dataStart, unix, log, logCapacity } = disk.layout;
  const limits = { ...(unix ? VERSION_2 : VERSION_1), logSlots: log ? logCapacity : 0 };
  const extraNodes = new Map<Owner, number>();
  let free = 0;
  for (let block = dataStart; block < totalBlocks; block++) {
    const claim = claims[block];
    if (claim?.owner.path === undefined) free++;
    else if (claim.role === "index" || claim.role === "directory node") {
      extraNodes.set(claim.owner, (extraNodes.get(claim.owner) ?? 0) + 1);
    }
  }

  function* blocksOf({ runs }: FoundFile): Iterable<[number, Uint8Array]> {
    for (const { index, start, length } of runs) {
      for (let offset = 0; offset < length; offset++) yield [index + offset, disk.read(start + offset)];
    }
  }

  function leafOf(found: FoundFile): Exclude<Node, DirectoryNode> {
    if (found.type === "symlink") return newLink(found.target ?? "", limits);
    if (found.type !== "file") return { type: found.type, names: 0 };
    const contents = Contents.of(found.size, blocksOf(found));
    return {
      type: "file",
      names: 0,
      contents,
      mostIndexSectors: extraNodes.get((tree.files.get(found.block) ?? found).position) ?? 0,
    };
  }

  // The model counts the links itself. The checker has compared the stored counts with the names.
  const nodes = new Map<string, Node>();
  const waiting: [id: string, found: Found, parent: string][] = [[ROOT, tree.root, ROOT]];
  for (const [id, found, parent] of waiting) {
    const attributes = disk.attributesOf(found.block);
    if (found.type !== "directory") {
      const known = nodes.get(id);
      const leaf = known && known.type !== "directory" ? known : leafOf(found);
      nodes.set(id, { ...leaf, attributes, names: leaf.names + 1 });
      continue;
    }
    const entries = new Map<string, string>();
    let space = { ...EMPTY_DIRECTORY, mostNodes: extraNodes.get(found.position) ?? 0 };
    for (const [name, child] of found.children) {
      const childId = `old ${child.block}`;
      entries.set(name, childId);
      space = withName(space, name, 1, limits);
      waiting.push([childId, child, id]);
    }
    nodes.set(id, { type: "directory", parent, entries, space, attributes });
  }
  return Model.of(nodes, free, limits);
}
