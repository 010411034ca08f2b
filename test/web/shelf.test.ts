import { expect, test } from "bun:test";
import { LESSONS } from "../../src/web/playground/lessons/lessons.ts";
import { MOST_SET_ASIDE, Shelf } from "../../src/web/playground/model/shelf.ts";
import { formattedImage } from "../support/kernel.ts";
import { openPlayground, pathsOn } from "./support.ts";

const filesIn = (playground) => pathsOn(playground.bench.computer.image).slice(1);
const lesson = LESSONS.find(({ id }) => id === "extensible-files");

/** Each call of what it returns opens the page in a new tab. */
function browser() {
  const records = new Map();
  const storage = { isFull: false };
  async function exchange(added, removed) {
    if (storage.isFull) throw new DOMException("full", "QuotaExceededError");
    for (const kept of added) records.set(kept.id, structuredClone(kept));
    for (const { id } of removed) records.delete(id);
  }
  async function visit() {
    await Bun.sleep(0);
    return openPlayground(new Shelf({ found: [...records.values()], exchange }));
  }
  return { visit, storage, records };
}

test("no run of formats, other disks, power cuts and lessons loses the user's work", async () => {
  const { playground, type } = openPlayground();
  await playground.change({ sync: false });
  await type("mkdir mine", "format", "format");
  await playground.restoreDisk(playground.shelf.disks.at(-1));
  await type("mkdir more");
  await playground.openDisk(new File([formattedImage().bytes], "OTHER"));
  await playground.notice.offer.take();
  await type("mkdir last", "sync");
  playground.show({ position: 0 });
  await playground.cutPower();
  expect(filesIn(playground)).toEqual(["/mine", "/more"]);
  await playground.notice.offer.take();
  await playground.goTo(lesson);
  await playground.goTo(undefined);
  expect(filesIn(playground)).toEqual(["/last", "/mine", "/more"]);
});

test.each([
  ["Next", (playground) => playground.goTo(lesson, 1)],
  ["its own name", (playground) => playground.goTo(lesson)],
  ["another lesson", (playground) => playground.goTo(LESSONS[0])],
  ["free play", (playground) => playground.goTo(undefined)],
  ["Next, twice", (playground) => Promise.all([playground.goTo(lesson, 1), playground.goTo(lesson, 1)])],
  ["free play, twice", (playground) => Promise.all([playground.goTo(undefined), playground.goTo(undefined)])],
  ["format", (playground) => playground.type("format")],
])("files made in a lesson are set aside, with a notice, by %s", async (_, leave) => {
  const { playground, type } = openPlayground();
  await playground.goTo(lesson);
  await playground.change({ sync: false });
  await type("touch mine");
  await leave(playground);
  expect(playground.notice.text).toContain("The disk with your files is set aside.");
  await playground.notice.offer.take();
  expect([playground.lesson, filesIn(playground)]).toEqual([undefined, ["/diary", "/mine"]]);
});

test("looking around in a lesson sets nothing aside", async () => {
  const { playground, type } = openPlayground();
  await playground.goTo(lesson);
  await type("ls");
  await playground.goTo(lesson, 1);
  expect([playground.notice, playground.shelf.disks]).toEqual([undefined, []]);
});

test("a full shelf says that it drops its oldest disk", async () => {
  const { playground, type } = openPlayground();
  for (let count = 0; count < MOST_SET_ASIDE; count++) await type(`touch ${count}`, "format");
  expect(playground.notice.text).not.toContain("oldest");
  await type("touch more", "format");
  expect(playground.notice.text).toContain("the oldest is gone");
});

test("a reload finds the disk and those set aside, and can start afresh", async () => {
  const { visit, records } = browser();
  await (await visit()).type("touch old", "format", "touch new", "touch newer");
  const { playground } = await visit();
  expect([filesIn(playground), records.size]).toEqual([["/new", "/newer"], 2]);
  await playground.notice.offer.take();
  expect(filesIn(playground)).toEqual([]);
  await playground.restoreDisk(playground.shelf.disks.at(-1));
  expect(filesIn((await visit()).playground)).toEqual(["/old"]);
});

test("two tabs do not overwrite each other's work", async () => {
  const { visit } = browser();
  await (await visit()).type("touch both");
  const [one, two] = [await visit(), await visit()];
  await one.type("touch one");
  await two.type("touch two");
  const { playground } = await visit();
  expect(filesIn(playground)).toEqual(["/both", "/two"]);
  await playground.restoreDisk(playground.shelf.disks[0]);
  expect(filesIn(playground)).toEqual(["/both", "/one"]);
});

test.each([
  [false, "the disk is stored", ({ type }) => type("touch a")],
  [false, "a lesson has only been followed", ({ playground }) => playground.goTo(lesson, 2)],
  [true, "a lesson's disk has the user's file", ({ playground, type }) => playground.goTo(lesson) && type("touch a")],
  [true, "a change is in the cache", ({ playground, type }) => playground.change({ sync: false }) && type("touch a")],
  [
    true,
    "the browser's storage is full",
    ({ type }, storage) => Object.assign(storage, { isFull: true }) && type("touch a"),
  ],
])("a warning before a reload is %p when %s", async (warns, _, act) => {
  const { visit, storage } = browser();
  const tab = await visit();
  await act(tab, storage);
  await Bun.sleep(0);
  expect(tab.playground.hasUnsavedWork).toBe(warns);
});
