// The crash tester's workloads for what only version 2 has: links, attributes, and groups for the log to move among.

import { BLOCKS_PER_MAP_SECTOR } from "../../fs/layout.ts";
import type { Call } from "../model/calls.ts";
import type { Scenario } from "../model/scenario.ts";
import {
  close,
  link,
  mkdir,
  open,
  put,
  remove,
  rename,
  rmdir,
  symlink,
  sync,
  times,
  truncate,
  write,
} from "../model/scripts.ts";
import { blocks, scenario } from "./scenario-of.ts";

const REGION = blocks(BLOCKS_PER_MAP_SECTOR);

function chmod(path: string, mode: number): Call {
  return { op: "setAttributes", path, change: { mode }, followsLink: true };
}

/** A small file in each of so many regions, with nothing between them. */
function spread(regions: number): Pick<Scenario, "setup" | "afterFilling" | "tracks"> {
  return {
    tracks: 32 * regions + 8,
    setup: times(regions, (index) => [put(`f${index}`, 600, index), put(`ballast${index}`, REGION - blocks(10))]),
    afterFilling: times(regions, (index) => [remove(`ballast${index}`)]),
  };
}

export const UNIX_WORKLOADS: Readonly<Record<string, () => Scenario>> = {
  "hard-links": () =>
    scenario(
      [put("a", 700), mkdir("d"), put("d/old", 300), link("d/old", "other")],
      [
        link("a", "d/b"),
        sync,
        remove("a"),
        rename("d/b", "d/old"),
        sync,
        link("other", "c"),
        put("other", 200),
        remove("c"),
      ],
    ),

  // Only the loss of its last name makes an orphan of an open file.
  "links-while-open": () =>
    scenario(
      [put("a", 1000), link("a", "b"), put("c", 400), link("c", "d"), symlink("a", "s")],
      [
        ...["a", "c"].flatMap((path) => [open(path), remove(path), sync]),
        { op: "openNode", path: "s", as: "s" },
        remove("s"),
        write("a", 900, 500),
        rename("d", "b"),
        sync,
        close("c"),
        close("s"),
      ],
    ),

  "symbolic-links": () =>
    scenario(
      [mkdir("d"), symlink("d", "s"), symlink("x".repeat(4095), "long")],
      [put("s/f", 300), symlink("y".repeat(4000), "next"), rename("next", "s"), sync, remove("long"), put("s", 3000)],
      { tracks: 4, freeSectors: 45 },
    ),

  attributes: () =>
    scenario(
      [put("a", 500), mkdir("d"), mkdir("d/e")],
      [
        chmod("a", 0o4711),
        { op: "mknod", path: "d/null", type: "character device", attributes: { mode: 0o666, rdev: 259 } },
        sync,
        open("a"),
        write("a", 10, 10),
        rename("d/e", "e"),
        sync,
        truncate("a", 500),
        rmdir("e"),
        chmod("/", 0o700),
      ],
    ),

  // Each file is synced often enough to draw the log to its group, and then away again.
  "moving-log": () =>
    scenario(
      [],
      [3, 1, 2, 0].flatMap((file) => [
        open(`f${file}`),
        ...times(5, (index) => [write(`f${file}`, 450 + 100 * index, 100), sync]),
        put(`g${file}`, 200),
      ]),
      spread(4),
    ),

  // The log moves on so often that the path to it has to be cut short.
  "long-path": () =>
    scenario(
      [],
      times(36, (file) => [
        open(`f${file}`),
        ...times(2, (index) => [write(`f${file}`, 600 + 200 * index, 200), sync]),
      ]),
      { ...spread(36), lastWrites: 100 },
    ),

  // One commit changes more sectors of the free map than a log track has slots.
  "many-regions": () =>
    scenario([], [...times(28, (index) => [remove(`f${index}`)]), sync, put("new", 300)], spread(28)),
};
