// The chains of sectors that hold long names and the targets of symbolic links.

import { NO_BLOCK } from "../../fs/layout.ts";
import { concatBytes, decodeUtf8, isUtf8 } from "../../hal/bytes.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";
import { namePartIn, type Tagged } from "./decode.ts";
import type { Owner, Pointer, Survey } from "./survey.ts";

const MOST_TARGET_BYTES = 4095;

/** Adds the sectors that it reads to `parts`, and claims none of them. */
export function readChain(
  survey: Survey,
  first: Pointer,
  mostBytes: number,
  parts: Pointer[],
  owner: Owner,
): Uint8Array | undefined {
  const partSize = PAYLOAD_SIZE - survey.disk.layout.bodyStart;
  const pieces: Uint8Array[] = [];
  for (let pointer = first; pieces.length * partSize < mostBytes; ) {
    const part = survey.inspect(pointer, owner);
    if (!part) return undefined;
    parts.push(pointer);
    pieces.push(namePartIn(part));
    if (part.next === NO_BLOCK && part.count <= partSize) return concatBytes(pieces);
    if (part.count !== partSize) {
      survey.report("malformed", part.block, "it holds the wrong number of a name's bytes", owner);
      return undefined;
    }
    pointer = { from: part.block, to: part.next, kind: "long name" };
  }
  survey.report("malformed", first.to, "the long name does not end", owner);
  return undefined;
}

/** Undefined if the link has no target that can be trusted. */
export function checkTarget(survey: Survey, { block, next, size }: Tagged, owner: Owner): string | undefined {
  const parts: Pointer[] = [];
  const bytes = readChain(survey, { from: block, to: next, kind: "long name" }, MOST_TARGET_BYTES, parts, owner);
  const isAlone = parts.every((part) => survey.claim(part, owner));
  if (!bytes || !isAlone) return undefined;
  if (bytes.length === size && size > 0 && size <= MOST_TARGET_BYTES && isUtf8(bytes) && !bytes.includes(0)) {
    return decodeUtf8(bytes);
  }
  survey.report("malformed", block, "the link's target makes no sense", owner);
  return undefined;
}
