import { beforeAll, expect, test } from "bun:test";
import { mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DiskImage } from "../../src/index.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { LESSONS } from "../../src/web/playground/lessons/lessons.ts";
import { runBinary } from "../support/binary.ts";
import { classicImage } from "../support/classic.ts";
import { formattedImage, onImage, randomBytes, text } from "../support/kernel.ts";
import { inChromium, overflows } from "./support.ts";

const { playground, open, scratch } = inChromium();

let url = "";
beforeAll(async () => {
  url = await playground();
});

const button = (page, name) => page.getByRole("button", { name, exact: true });
const tab = (page, name) => page.getByRole("tab", { name }).click();
const sees = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const prints = (page, hasText) => sees(page, ".xterm-rows", hasText);
const figure = async (page, name) =>
  Number((await page.locator(`#statistics dt:text-is("${name}") + dd`).innerText()).replaceAll(",", ""));

async function enter(page, line) {
  await page.fill("#line", line);
  await page.keyboard.press("Enter");
}

/** Waits until the last of them is done. */
async function type(page, ...lines) {
  for (const line of lines) await enter(page, line);
  await sees(page, "main[aria-busy=false] #timeline h2", lines.at(-1));
}

async function download(page) {
  const [file] = await Promise.all([page.waitForEvent("download"), button(page, "Download disk").click()]);
  return new Uint8Array(readFileSync(await file.path()));
}

async function choose(page, label, name, bytes) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, label).click()]);
  await chooser.setFiles({ name, mimeType: "application/octet-stream", buffer: Buffer.from(bytes) });
}

/** The binary on a new disk of its own. A script gets the sync that the page makes after each line. */
async function binary(...formatOptions) {
  const cwd = mkdtempSync(join(scratch, "disk-"));
  await runBinary(["format", ...formatOptions], { cwd });
  return {
    cwd,
    image: () => new Uint8Array(readFileSync(join(cwd, "DISK"))),
    async script(lines, ...options) {
      await Bun.write(join(cwd, "script"), lines.map((line) => `${line}\nsync\n`).join(""));
      const { code, stderr } = await runBinary(["shell", "script", "--stats", ...options], { cwd });
      const [ticks, writes] = [/^Ticks: total (\d+)/m, /^Disk I\/O: .* writes (\d+)/m].map(
        (at) => stderr.match(at)?.[1],
      );
      return { code, ticks: Number(ticks), writes: Number(writes) };
    },
  };
}

test("typed commands, an added file and a program give the binary's image and ticks", async () => {
  const [page, nachos, photo] = [await open(url), await binary(), randomBytes(7000)];
  const lines = ["mkdir -p a/b", "mv photo a/b", "-t", "samples", "run matmult", "rm sort"];
  await choose(page, "Add files", "photo", photo);
  await sees(page, "#owners", "/photo");
  await type(page, ...lines);
  const image = await download(page);

  await Bun.write(join(nachos.cwd, "photo"), photo);
  expect(await nachos.script(["put photo", ...lines])).toMatchObject({ code: 0, ticks: await figure(page, "ticks") });
  expect(image).toEqual(nachos.image());
});

test.each([
  ["with the log", [], "sound, as before"],
  ["without the log", ["--no-log"], "damaged"],
])("a power cut %s leaves what the binary's --crash-after does", async (_, format, verdict) => {
  const [page, nachos] = [await open(url), await binary(...format)];
  await type(page, "mkdir docs");
  await tab(page, "Power cut");
  if (format.length > 0) await button(page, "The same without the log").click();
  await button(page, `After 2 writes: ${verdict}`).click();
  await sees(page, ".stages .verdict", verdict);
  await button(page, "Cut the power here, and boot").click();
  await sees(page, "main[aria-busy=false] #timeline h2", "boot");
  const image = await download(page);

  expect((await nachos.script(["mkdir docs"], "--crash-after", "2")).code).toBe(3);
  expect((await nachos.script(["# Boots, and halts."])).code).toBe(0);
  expect(image).toEqual(nachos.image());
  expect(checkImage(new DiskImage(image)).problems.length > 0).toBe(verdict === "damaged");
});

test("a change of settings runs the command again, for the binary's ticks", async () => {
  const [page, nachos] = [await open(url), await binary()];
  await type(page, "-t");
  await tab(page, "Compare");
  await page.getByLabel("read-ahead").click();
  await sees(page, ".compare li", "no read-ahead:");
  await page.getByRole("combobox", { name: "Cache" }).selectOption("16");
  await sees(page, ".compare li", "no read-ahead; cache 16:");
  const bars = await page.locator(".compare canvas").evaluate((canvas) => Chart.getChart(canvas).data.datasets[0].data);
  expect([bars.length, bars[2]]).toEqual([3, await figure(page, "ticks")]);
  await download(page);
  expect((await nachos.script(["-t"], "--no-read-ahead", "--cache", "16")).ticks).toBe(await figure(page, "ticks"));
});

test("the timeline plays and steps, and the map and the cache follow it", async () => {
  const page = await open(url);
  await type(page, "boot", "fill notes 3000");
  const current = page.locator(".requests tr[aria-current=true]");
  expect(await current.innerText()).toContain("commit record");
  expect(await page.locator("#map .uncommitted").count()).toBe(0);
  await button(page, "Previous").click();
  await page.locator("#map .uncommitted").first().waitFor();
  await page.getByLabel("Requests done").fill("5");
  await sees(page, ".player output", /^5 of/);
  const sector = (await current.innerText()).match(/write (\d+)/)[1];
  expect(await page.locator(".marker.head").boundingBox()).toEqual(
    await page.locator(`#map [data-sector="${sector}"]`).boundingBox(),
  );
  expect(await page.locator("#cache .dirty").count()).toBeGreaterThan(5);
  await button(page, "Play").click();
  await sees(page, ".player output", /^7 of/);
});

test("the keyboard alone completes, recalls, picks a sector and follows its pointers", async () => {
  const page = await open(url);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await type(page, "mkdir documents");
  await page.keyboard.type("fil");
  await press("Tab");
  await page.keyboard.type("doc");
  await press("Tab");
  await page.keyboard.type("memo 20");
  await press("Enter", "ArrowUp");
  expect(await page.inputValue("#line")).toBe("fill documents/memo 20");
  await sees(page, "main[aria-busy=false] #timeline h2", "memo");
  await press("ArrowDown", "Tab", "Tab", "ArrowRight", "ArrowRight", "ArrowRight", "Enter");
  await sees(page, ".sector h3", "directory header of /");
  for (const field of ['"documents"', '"memo"', "extent 0"]) {
    await page.locator(".sector tr", { hasText: field }).getByRole("button").press("Enter");
  }
  await sees(page, ".bytes", "This is memo.");
  await sees(page, ":focus", "data of /documents/memo");
});

test("Tab passes a long legend in one step, and the arrow keys pick out a file in it", async () => {
  const page = await open(url);
  await type(page, "touch a b c", "fill z 1000");
  await page.focus("#map");
  for (const key of ["Tab", "ArrowUp"]) await page.keyboard.press(key);
  await sees(page, ":focus", "/z");
  await page.locator("#map .picked").nth(8).waitFor();
  for (const key of ["ArrowDown", "Tab"]) await page.keyboard.press(key);
  await page.locator("#cache :focus").waitFor();
});

test("a program takes typed input, and one that never ends leaves the page alive and can be stopped", async () => {
  const page = await open(url);
  await button(page, "run /sh").click();
  await sees(page, "#terminal label", "reading");
  await enter(page, "mkdir from-mips");
  await enter(page, "exit");
  await sees(page, "main[aria-busy=false] #owners", "/from-mips");
  await prints(page, "Exit status: 0");

  // A header, and then `j 0` with its delay slot.
  await choose(
    page,
    "Add files",
    "spin",
    new Uint8Array(Uint32Array.of(0xbadfad, 0, 40, 8, 0, 0, 0, 0, 0, 0, 0x0800_0000, 0).buffer),
  );
  await enter(page, "run spin");
  await sees(page, "#terminal label", "running");
  const ticks = await figure(page, "ticks");
  while ((await figure(page, "ticks")) === ticks) await page.waitForTimeout(50);
  await button(page, "Stop").click();
  await prints(page, "spin: interrupted");
});

test("echo writes a file, and clear empties the screen", async () => {
  const page = await open(url);
  await type(page, "echo hi there > f", "clear", "cat f");
  await prints(page, /^nachos:\/> cat f\s*hi there\s*$/);
});

test("the widened terminal has room for a line of inspect", async () => {
  const page = await open(url);
  await button(page, "Widen the terminal").click();
  await type(page, "inspect --sector 1023");
  await sees(page, ".xterm-rows > div", /112(\s+00){16}\s+\.{16}/);
});

test("opens a classic disk, and refuses a bad file without losing it", async () => {
  const page = await open(url);
  const { bytes } = classicImage([["old", text("from 1993")]]);
  await choose(page, "Open disk", "CLASSIC", bytes);
  await type(page, "cat old");
  await prints(page, "from 1993");
  await choose(page, "Open disk", "<b>essay.docx", randomBytes(5000));
  await sees(page, "[role=alert]", "<b>essay.docx: not a Nachos disk image");
  expect(await download(page)).toEqual(bytes);
});

test("starts from --disk, where names and contents stay text", async () => {
  const name = "<img src=x onerror=console.log(1)>";
  const image = formattedImage({ tracks: 400 });
  onImage(image, (fileSystem) => fileSystem.writeFile(name, text("before\x1b[2J\x1b[8mafter")));
  const page = await open(await playground({ disk: image.bytes }));
  await sees(page, "#owners", name);
  await type(page, `cat '${name}'`);
  await prints(page, "before␛[2J␛[8mafter");
  await type(page, `mv '${name}' '${name}2'`);
  for (const view of ["Threads", "Sector", "Power cut"]) await tab(page, view);
  await sees(page, ".stages", `${name}2 is made`);
  expect([await page.locator("img").count(), await overflows(page)]).toEqual([0, false]);
});

test("a double click goes one step, and a reload finds that step, and the user's disk", async () => {
  const page = await open(url);
  await type(page, "mkdir mine");
  await button(page, "3 Extensible files").click();
  await sees(page, "#lesson", "Born empty");
  await type(page, "touch theirs");
  await page.locator("#lesson .primary").dblclick();
  await sees(page, "[role=alert]", "The disk with your files is set aside");
  await button(page, "Run without a guess").dblclick({ delay: 50 });
  await sees(page, ".outcome", "The answer: its header and the free map");
  await page.waitForURL(/#extensible-files\/2$/);
  await page.reload();
  await sees(page, "#lesson", "step 2 of 4");
  await button(page, "Free play").click();
  await sees(page, "#owners", "/mine");
  await page.getByLabel("Disks set aside").selectOption({ index: 1 });
  await sees(page, "#owners", "/theirs");
});

test("a browser that stores nothing warns before a reload", async () => {
  const page = await open(url);
  await page.addInitScript(() => Object.defineProperty(window, "indexedDB", { value: undefined }));
  await page.reload();
  await sees(page, "#lesson", "This browser does not keep your disk");
  await type(page, "mkdir mine");
  const asked = page.waitForEvent("dialog");
  await page.evaluate(() => void setTimeout(() => location.reload()));
  expect((await asked).type()).toBe("beforeunload");
  await (await asked).dismiss();
  await sees(page, "#owners", "/mine");
});

test("a disk of 64 MB is drawn a group at a time, where the work is", async () => {
  const page = await open(url);
  await type(page, "format --size 64M", "fill big 3000000", "ln big again", "fill small 3000");
  expect([await page.locator("#map i").count(), await page.locator(".groups span").count()]).toEqual([1024, 512]);
  const group = page.locator(".groups input");
  expect(Number(await group.inputValue())).toBeGreaterThan(20);
  await sees(page, "#log h2", /on track \d+;/);
  await page.locator("#owners button", { hasText: "/small" }).hover();
  await page.locator("#map .picked").first().waitFor();
  await group.fill("511");
  await page.locator('#map [data-sector="524287"]').click();
  await sees(page, ".sector h3", "track 16383");
});

test("a lesson's words are not taken to be about what the student typed", async () => {
  const page = await open(`${url}#crash-recovery/2`);
  await button(page, "Run without a guess").click();
  await sees(page, "main[aria-busy=false] #lesson h2", "Power fails before the commit");
  await type(page, "tree");
  await sees(page, "#lesson .caveat", "only a preview");
  await tab(page, "Compare");
  const axis = page.locator(".compare canvas").evaluate((canvas) => Chart.getChart(canvas).options.scales.x.title.text);
  expect(await axis).toBe('ticks of "tree"');
});

test.each([
  [1366, "light"],
  [360, "dark"],
])(
  "every lesson runs from its link, and fits %d pixels in %s",
  async (width, scheme) => {
    const page = await open(`${url}#${LESSONS[0].id}`, width, scheme);
    for (const { heading, prediction } of LESSONS.flatMap(({ steps }) => steps)) {
      if (prediction) {
        await page.getByLabel(prediction.choices[0], { exact: true }).check();
        expect({ heading, overflows: await overflows(page) }).toEqual({ heading, overflows: false });
        await button(page, "Run it").click();
        await sees(page, ".outcome", /^(✓ As you predicted:|✕ You said) /);
      }
      await sees(page, "main[aria-busy=false] #lesson h2", heading);
      expect({ heading, overflows: await overflows(page) }).toEqual({ heading, overflows: false });
      await page.locator("#lesson .primary").click();
    }
    await sees(page, "#lesson", "A real file system");
  },
  180_000,
);
