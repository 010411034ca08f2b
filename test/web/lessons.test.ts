// A lesson's words are claims about the kernel. Each is checked here, against what its step really does.

import { expect, test } from "bun:test";
import { changesBetween, findingsOf } from "../../src/lab/observe/power-cut.ts";
import { diskAt } from "../../src/lab/observe/recording.ts";
import { inspectSector } from "../../src/offline/inspect/inspection.ts";
import { LESSONS } from "../../src/web/playground/lessons/lessons.ts";
import { isRight } from "../../src/web/playground/lessons/prediction.ts";
import { sceneAt } from "../../src/web/playground/model/scene.ts";
import { openPlayground } from "./support.ts";

const nameOf = ({ use, isInLog }) => `${isInLog ? "log: " : ""}${use.role} ${use.path ?? ""}`.trim();
const count = (items, test) => items.filter(test).length;
const waits = ({ lanes }, name) => lanes.find((lane) => lane.name === name).spans.filter(({ waitsFor }) => waitsFor);
const lockWaits = (recording, name) => waits(recording, name).filter(({ holders }) => holders.length > 0);
const extentsOf = ({ fields }) => fields.filter(({ name }) => /^extent \d/.test(name)).map(({ value }) => value);

/** By lesson, a check for each step. */
const CLAIMS = {
  synchronization: [
    ({ recording }) => {
      const [a, b] = ["read a", "read b"].map((name) => waits(recording, name));
      expect(a.some(({ start, end }) => b.some((other) => other.start < end && start < other.end))).toBe(true);
      expect([...a, ...b].flatMap(({ holders }) => holders)).toEqual([]);
    },
    ({ recording, scene: { step }, printed }) => {
      const onA = lockWaits(recording, "read a");
      const tick = step.tick + step.latency - 1;
      expect(onA.filter(({ start, end }) => start <= tick && tick < end)).toMatchObject([
        { waitsFor: "the lock of /a" },
      ]);
      expect(lockWaits(recording, "read b")).toEqual([]);
      expect(printed).toMatch(/read a: 9000 bytes/);
    },
    ({ scene, printed }) => {
      expect(printed).toEndWith("ls\nb\nnachos:/> read h 10\nThis is a.\n");
      expect(count(scene.sectors, ({ role }) => role === "orphan")).toBeGreaterThan(70);
    },
    ({ scene, writes }) => {
      expect(count(scene.sectors, ({ role }) => role === "orphan")).toBe(0);
      expect(writes.sort()).toEqual(["commit record", "log: directory header /", "log: free map"]);
    },
  ],
  "large-files": [
    ({ scene }) => expect(count(scene.sectors, ({ path, role }) => path === "/big" && role !== "data")).toBe(1),
    ({ inspected }) => expect(extentsOf(inspected).length).toBeWithin(1, 4),
    ({ inspected }) =>
      expect(extentsOf(inspected)).toEqual(["a hole of 62500 blocks", expect.stringMatching(/^block /)]),
    ({ inspected }) => expect([inspected.role, extentsOf(inspected).length > 0]).toEqual(["index", true]),
  ],
  "extensible-files": [
    ({ inspected }) => expect([inspected.path, extentsOf(inspected)]).toEqual(["/diary", []]),
    ({ writes }) =>
      expect([...new Set(writes)].sort()).toEqual([
        "commit record",
        "data /diary",
        "log: file header /diary",
        "log: free map",
      ]),
    ({ inspected }) => expect(extentsOf(inspected).length).toBeGreaterThan(1),
    ({ scene }) => expect(count(scene.sectors, ({ path }) => path === "/diary")).toBe(3),
  ],
  performance: [
    ({ recording: { steps, end } }) => expect((500 * steps.length) / end.tick).toBeGreaterThan(0.85),
    ({ recording, scene }) => {
      const written = recording.steps.filter(({ op }) => op === "write").map(({ sector }) => sector);
      expect(new Set(written).size).toBe(written.length);
      expect(count(scene.memory.buffers, (buffer) => buffer?.state === "dirty")).toBeGreaterThan(10);
    },
    ({ trials: [usual, without] }) => expect(without.ticks / usual.ticks).toBeWithin(1.3, 1.8),
    ({ writes }) => expect(count(writes, (write) => write === "commit record")).toBeGreaterThan(5000),
  ],
  hierarchy: [
    ({ writes }) => {
      expect(writes.pop()).toBe("commit record");
      expect(writes.sort()).toEqual(["log: directory header /", "log: directory header /docs", "log: free map"]);
    },
    ({ inspected }) => expect(inspected.fields.map(({ value }) => value).join()).toMatch(/"os", .*"readme", /),
    ({ recording: { steps } }) =>
      expect(steps.map(nameOf).filter((name) => !name.endsWith("/"))).toEqual([
        ...["directory header /docs", "directory header /docs/os"],
        ...["file header /docs/os/notes", "data /docs/os/notes"],
      ]),
    ({ inspected }) => expect(count(inspected.fields, ({ name }) => name === "child")).toBeGreaterThan(1),
    ({ writes, prompt }) => {
      expect(count(writes, (write) => write.startsWith("log: "))).toBe(3);
      expect(prompt).toBe("nachos:/os/labs> ");
    },
  ],
  "crash-recovery": [
    ({ writes }) =>
      expect(writes.sort()).toEqual(["commit record", "log: directory header /drafts", "log: directory header /final"]),
    ({ cut, recording, position }) => {
      expect(cut()).toEqual({ problems: [], changed: [] });
      expect(count(recording.steps.slice(0, position), ({ isInLog }) => isInLog)).toBe(2);
    },
    ({ cut }) => expect(cut()).toEqual({ problems: [], changed: ["/drafts/essay", "/final/essay"] }),
    ({ cut }) => expect(cut()).toEqual({ problems: ["unclean", expect.anything()], changed: [expect.anything()] }),
    ({ printed, scene }) => {
      expect(printed).toMatch(/touch more\nnachos: more: .*fsck --repair/);
      expect(scene.problems).toEqual([]);
    },
  ],
};

/** By lesson, what comes true at each question. The words of the steps say the same. */
const ANSWERS = {
  synchronization: [["the reader of /a"], ["none"], ["the free map", "the commit record"]],
  "large-files": [["one"], ["it takes a few sectors"]],
  "extensible-files": [["its header", "the free map"], ["three"]],
  performance: [["about 400,000"], ["about 1.5 times"], ["over 100 times"]],
  hierarchy: [["the free map", "the header of /", "a header for /docs"], ["four"], ["three"]],
  "crash-recovery": [["in drafts"], ["in final"], ["damage"]],
};

/** Each would make some step's words false, if the lesson went on from there. */
const MEDDLING = [
  (playground) => playground.type("ls"),
  (playground) => playground.show({ position: 0, tab: "compare", sector: 9 }),
  (playground) => playground.runLines(["mkdir -p a big diary docs drafts/essay", "cd a"]),
  (playground) => playground.change({ log: false, readAhead: false }),
  (playground) => playground.type("format --no-log"),
  (playground) => playground.cutPower(),
];

/** The last step on performance takes as long as all the others together, so it has only the test of its claims. */
const quickStepsOf = (lesson) => [...lesson.steps.keys()].slice(0, lesson.id === "performance" ? -1 : undefined);
const EACH_LESSON = LESSONS.map((lesson) => [lesson.id, lesson]);

function shownBy({ bench: { recording, position, trials }, tab, sector, lesson, prompt }) {
  return {
    disk: Bun.hash(recording.end.disk.bytes),
    tick: recording.end.tick,
    position,
    trials,
    tab,
    sector,
    prompt,
    outcome: lesson.outcome,
  };
}

test.each(EACH_LESSON)("the lesson on %s shows the same, whatever is done between its steps", async (_, lesson) => {
  const [{ playground: calm }, { playground: meddled }] = [openPlayground(), openPlayground()];
  for (const step of quickStepsOf(lesson)) {
    await calm.goTo(lesson, step, []);
    await meddled.goTo(lesson, step);
    await MEDDLING[step % 2](meddled);
    if (step < 4) await MEDDLING[2 + ((step + LESSONS.indexOf(lesson)) % 4)](meddled);
    // Stop is pressed again and again.
    const pressing = setInterval(() => meddled.stop());
    meddled.onChange = () => meddled.stop();
    await meddled.goTo(lesson, step, []);
    clearInterval(pressing);
    meddled.onChange = () => {};
    expect(shownBy(meddled)).toEqual(shownBy(calm));
  }
});

test("the power fails where the lesson says, wherever the timeline was left", async () => {
  const [{ playground, screen }, lesson] = [openPlayground(), LESSONS.at(-1)];
  await playground.goTo(lesson, 3, []);
  playground.show({ position: 0 });
  await playground.goTo(lesson, 4);
  expect(screen()).toMatch(/touch more\nnachos: more: .*fsck --repair/);
});

test("a question comes before its step, and Next twice is Next once", async () => {
  const [{ playground, screen }, lesson] = [openPlayground(), LESSONS[2]];
  await playground.goTo(lesson, 1);
  expect([playground.lesson.isAsking, playground.bench.lastLine]).toEqual([true, "touch diary"]);
  const { bench } = playground;
  await Promise.all([playground.goTo(lesson, 1, ["its data"]), playground.goTo(lesson, 1, [])]);
  expect([playground.bench === bench, screen().match(/fill diary/g).length]).toEqual([true, 1]);
  const { guess, outcome } = playground.lesson;
  const guesses = [guess, ["its header"], ["the free map", "its header"]];
  expect(guesses.map((each) => isRight(each, outcome))).toEqual([false, false, true]);
});

test.each(EACH_LESSON)("what the lesson on %s says is so", async (id, lesson) => {
  const { playground, screen } = openPlayground();
  const answers = [];
  expect(CLAIMS[id]).toHaveLength(lesson.steps.length);
  for (const [step, check] of CLAIMS[id].entries()) {
    const printedBefore = screen().length;
    await playground.goTo(lesson, step, []);
    if (playground.lesson.outcome) answers.push(playground.lesson.outcome.answer);
    const { sector, prompt, bench } = playground;
    const { recording, position, trials } = bench;
    const scene = sceneAt(recording, position, false);
    const printed = screen().slice(printedBefore);
    if (!lesson.steps[step].cutsPower) expect(printed).not.toContain("nachos: ");
    function cut() {
      const found = findingsOf(diskAt(recording, position));
      const changed = changesBetween(findingsOf(recording.start.disk), found).map(({ path }) => path);
      return { problems: found.problems.map(({ kind }) => kind), changed };
    }
    const inspected = sector && inspectSector(scene.disk, scene.contents, sector, { latest: true });
    const writes = recording.steps.filter(({ op }) => op === "write").map(nameOf);
    check({ recording, position, trials, scene, printed, prompt, inspected, writes, cut });
  }
  expect(answers).toEqual(ANSWERS[id]);
});
