import { checkImage } from "../../src/offline/check/checker.ts";
import { MemorySink } from "../../src/shell/io/memory-streams.ts";
import { Playground } from "../../src/web/playground/model/playground.ts";

/** The playground without its page. `saved` has what it offered for download. */
export function openPlayground(shelf = undefined) {
  const [sink, saved] = [new MemorySink(true), new Map()];
  const playground = new Playground(
    {
      stdout: sink,
      stderr: sink,
      echo: (prompt, line) => sink.write(`${prompt}${line}\n`),
      remark: (text) => sink.write(`# ${text}\n`),
      clear() {},
      save: (name, bytes) => saved.set(name, bytes.slice()),
    },
    undefined,
    shelf,
  );
  async function type(...lines) {
    for (const line of lines) await playground.type(line);
  }
  return { playground, type, saved, screen: () => sink.text };
}

export const pathsOn = (image) => [...new Set(checkImage(image).sectors.flatMap(({ path }) => path ?? []))].sort();
