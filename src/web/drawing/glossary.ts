import { MAX_CACHE_SECTORS, MIN_CACHE_SECTORS } from "../../storage/block-cache.ts";

/** What each optimisation does, by the name that `nachos bench` gives it. */
export const GLOSSARY: Readonly<Record<string, string>> = {
  cache: `holds ${MAX_CACHE_SECTORS} sectors in memory, and not ${MIN_CACHE_SECTORS}`,
  "group-commit": "lets many calls share one commit of the log",
  "write-behind": "lets a call return before its sectors are written",
  scheduling: "serves the request that the head can reach first",
  "read-ahead": "fetches a file's next sectors before they are needed",
  skew: "turns each track, so that a seek does not miss its start",
  placement: "gives a file one run of sectors",
  "scan-resistance": "keeps a long file from emptying the cache",
  "late-install": "puts off the checkpoint until the log needs the room",
  relocation: "uses copy-on-write for small overwrites, so that they lie side by side",
  detours: "writes the dirty blocks that the head happens to be near",
};
