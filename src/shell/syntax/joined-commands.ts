// The shell runs one command a line, and ";", "&" and "|" are ordinary characters. So `rm a && ls b`, written from habit,
// would be a single rm, which removes b too.

import type { Line } from "./words.ts";

/** The first command that follows such a sign outside quotes, with its sign: "&& ls". */
export function secondCommandIn({ words, signs }: Line, isCommand: (name: string) => boolean): string | undefined {
  for (const { word, offset } of signs) {
    const [, sign, attached] = /^(&&?|\|\|?|;)([\w-]*)$/.exec(words[word]?.slice(offset) ?? "") ?? [];
    const name = attached || words[word + 1];
    if (sign !== undefined && name !== undefined && isCommand(name)) return `${sign} ${name}`;
  }
  return undefined;
}
